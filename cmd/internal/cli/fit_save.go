package cli

import (
	"bytes"
	"fmt"
	"os"
	"slices"

	"github.com/epi-lang/epi/cmd/internal/atomicfile"
	"github.com/epi-lang/epi/dsl"
	"github.com/epi-lang/epi/parser"
)

// saveScenario puts a scenario's line in a model's file, in the place of one of that name or else
// at the end. Unless it is to write, it only checks that it could.
func (r *fitRequest) saveScenario(path, name, line string, write bool) error {
	source, err := os.ReadFile(path)
	if err != nil || needsImport(path, source) || bytes.IndexByte(source, 0) >= 0 {
		return fmt.Errorf("--save needs the model in a .epi file of UTF-8 text, and %s is not one", path)
	}
	options := parser.Options{Keep: r.flags.estimate, Values: r.model.values}
	m, diagnostics := options.Parse(path, source)
	if diagnostics.HasErrors() {
		return diagnostics
	}
	isNamed := func(s dsl.Scenario) bool { return s.Name == name }
	ending := "\n"
	if bytes.Contains(source, []byte("\r\n")) {
		ending = "\r\n"
	}
	if !bytes.HasSuffix(source, []byte("\n")) {
		source = append(source, ending...)
	}
	lines := slices.Collect(bytes.Lines(source))
	from, to := len(lines), len(lines)
	if i := slices.IndexFunc(m.Scenarios, isNamed); i >= 0 {
		span := m.Scenarios[i].Span
		if from, to = span.Line-1, span.EndLine; to > len(lines) || !bytes.HasPrefix(bytes.TrimSpace(lines[from]), []byte("scenario")) ||
			bytes.Contains(slices.Concat(lines[from:to]...), []byte(";")) {
			return fmt.Errorf("--save: %s:%d: the scenario %s shares its line, so it is not replaced; choose another name", path, span.Line, name)
		}
	}
	source = slices.Concat(slices.Replace(lines, from, to, []byte(line+ending))...)
	if saved, diagnostics := options.Parse(path, source); diagnostics.HasErrors() || !slices.ContainsFunc(saved.Scenarios, isNamed) {
		return fmt.Errorf("--save: %s would not read with the line %q; a scenario's name is one word, such as fitted", path, line)
	}
	if !write {
		return atomicfile.Check(path)
	}
	return atomicfile.WriteFile(path, source)
}
