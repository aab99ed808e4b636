package foreign

import (
	"path/filepath"
	"regexp"
	"slices"
	"strings"

	"github.com/epi-lang/epi/dsl/charset"
	"github.com/epi-lang/epi/parser"
)

var declaration = regexp.MustCompile(`(?m)^[ \t]*(compartments[ \t]+[\pL_][\pL\d_]*[ \t]*([,\["#\r]|$|as )|param[ \t]+\pL)`)

// Recognize reports whether a file is one to import, and not one in the model
// language. That holds if it declares no compartments or parameters as a model
// does, and either has one of the known endings or can be imported.
func Recognize(file string, content []byte) bool {
	ending := strings.ToLower(filepath.Ext(file))
	known := slices.Contains(Endings(), ending)
	if ending == ".epi" {
		return false
	} else if m, _ := parser.Parse(file, content); m != nil {
		return false
	}
	if known && ending != ".txt" {
		return true
	} else if declaration.MatchString(charset.Decode(content)) {
		return false
	}
	systems, _ := read(file, content, nil) // what cannot be read has no systems
	return known || len(systems) > 0
}
