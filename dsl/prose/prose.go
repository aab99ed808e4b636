// Package prose holds the sentences that epi says about a model, in one
// catalogue a language. Results carry Notes, and each view words them.
//
// A catalogue is a folder of text files whose lines read "key = sentence".
// In a sentence, {0} is the first argument, and $...$ encloses a formula in
// the model language.
package prose

import (
	"cmp"
	"embed"
	"slices"
	"strconv"
	"strings"
	"sync"

	"github.com/epi-lang/epi/dsl"
	"github.com/epi-lang/epi/dsl/lists"
)

// Language names a catalogue.
type Language string

// The languages that have a catalogue.
const (
	English    Language = "en"
	Indonesian Language = "id"
)

// Note is a sentence, in no language yet. As an error it says why a result
// has no answer.
type Note struct {
	Key     string
	Args    []Part
	Display []*dsl.Expr // formulas shown after the sentence, one a line

	kind error
}

// Part is a run of a sentence. One field is set.
type Part struct {
	Text    string      // words, to be escaped by each view
	Math    []*dsl.Expr // formulas, to be separated by commas
	Formula string      // a formula from the catalogue, still as text
}

// New is the sentence with that key.
func New(key string, args ...Part) Note { return Note{Key: key, Args: args} }

// Text is an argument of plain words.
func Text(words string) Part { return Part{Text: words} }

// Count is an argument that is a whole number.
func Count(n int) Part { return Text(strconv.Itoa(n)) }

// Math is an argument of formulas.
func Math(formulas ...*dsl.Expr) Part { return Part{Math: formulas} }

// Showing is n followed by displayed formulas.
func (n Note) Showing(formulas ...*dsl.Expr) Note {
	n.Display = formulas
	return n
}

// Because is n as an error of a kind, which errors.Is finds. Code tests the kind, never the key.
func (n Note) Because(kind error) Note {
	n.kind = kind
	return n
}

// Unwrap gives the kind, or nil.
func (n Note) Unwrap() error { return n.kind }

// slots finds the start and the end of each {0} and $formula$.
func slots(sentence string) (found [][2]int) {
	for at := 0; at+2 < len(sentence); at++ {
		length, rest := 0, sentence[at+1:]
		if sentence[at] == '{' && rest[0] >= '0' && rest[0] <= '9' && rest[1] == '}' {
			length = 1
		} else if sentence[at] == '$' {
			length = strings.IndexByte(rest, '$')
		}
		if length > 0 {
			found = append(found, [2]int{at, at + length + 2})
			at += length + 1
		}
	}
	return found
}

// Parts words the sentence in a language.
func (n Note) Parts(language Language) []Part {
	sentence := n.Key
	if sentences, ok := catalogues[language]; ok {
		sentence = cmp.Or(sentences()[n.Key], n.Key)
	}
	var parts []Part
	done := 0
	for _, at := range slots(sentence) {
		if at[0] > done {
			parts = append(parts, Text(sentence[done:at[0]]))
		}
		done = at[1]
		if inner := sentence[at[0]+1 : at[1]-1]; sentence[at[0]] == '$' {
			parts = append(parts, Part{Formula: inner})
		} else if i := int(inner[0] - '0'); i < len(n.Args) {
			parts = append(parts, n.Args[i])
		}
	}
	if done < len(sentence) {
		parts = append(parts, Text(sentence[done:]))
	}
	return parts
}

// Error is the sentence in English, with its formulas in ASCII.
func (n Note) Error() string {
	var out strings.Builder
	for _, part := range n.Parts(English) {
		out.WriteString(part.Text + part.Formula + list(part.Math))
	}
	if len(n.Display) > 0 {
		out.WriteString(" " + list(n.Display))
	}
	return out.String()
}

func list(formulas []*dsl.Expr) string {
	words := lists.Map(formulas, (*dsl.Expr).String)
	return strings.Join(words, ", ")
}

//go:embed en id
var files embed.FS

var catalogues = map[Language]func() map[string]string{English: catalogue(English), Indonesian: catalogue(Indonesian)}

// catalogue reads a language's sentences when they are first needed.
func catalogue(language Language) func() map[string]string {
	return sync.OnceValue(func() map[string]string {
		sentences := make(map[string]string, 640)
		entries, _ := files.ReadDir(string(language)) // embedded, so it is there
		for _, entry := range entries {
			text, _ := files.ReadFile(string(language) + "/" + entry.Name())
			for line := range strings.Lines(string(text)) {
				if key, sentence, ok := strings.Cut(line, " = "); ok && !strings.HasPrefix(key, "#") {
					sentences[strings.TrimSpace(key)] = strings.TrimSpace(sentence)
				}
			}
		}
		return sentences
	})
}

// Added is notes, followed by those of more that say something new.
func Added(notes []Note, more ...Note) []Note {
	for _, note := range more {
		if !slices.ContainsFunc(notes, note.SaysSame) {
			notes = append(notes, note)
		}
	}
	return notes
}

// SaysSame reports whether two notes have the same words.
func (n Note) SaysSame(other Note) bool { return n.Error() == other.Error() }
