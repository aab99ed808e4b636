package draft

import (
	"io/fs"
	"path/filepath"
	"strings"

	"github.com/epi-lang/epi/dsl/charset"
)

var lineEnds = strings.NewReplacer("\r\n", "\n", "\r", "\n")

// Decode is a file's content as text.
func Decode(file string, content []byte) Text {
	return Text{File: file, Body: lineEnds.Replace(charset.Decode(content))}
}

// Neighbour reads an ordinary file in or below the folder of the main one. The folder may be nil.
func Neighbour(folder fs.FS, main, name string) (Text, bool) {
	if folder == nil || !fs.ValidPath(name) {
		return Text{}, false
	}
	if info, err := fs.Stat(folder, name); err != nil || !info.Mode().IsRegular() || info.Size() > MaxTextBytes {
		return Text{}, false
	}
	content, err := fs.ReadFile(folder, name)
	return Decode(filepath.Join(filepath.Dir(main), filepath.FromSlash(name)), content), err == nil
}
