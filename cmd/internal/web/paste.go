package web

import (
	"context"

	"github.com/epi-lang/epi/parser"
	"github.com/epi-lang/epi/parser/foreign"
)

type paste struct {
	Pasted string `json:"pasted"`
	Text   string `json:"text"` // the editor's, with that in it
}

// An importOffer is empty unless the paste has equations from a paper or a script.
type importOffer struct {
	Source  string `json:"source,omitempty"`
	Refusal string `json:"refusal,omitempty"`
}

// offerImport reads no file: a script's neighbours are not at hand.
func offerImport(_ context.Context, p paste) (importOffer, error) {
	const name = "pasted text"
	if m, _ := parser.Parse(name, []byte(p.Text)); m != nil || !foreign.Recognize(name, []byte(p.Pasted)) {
		return importOffer{}, nil
	}
	source, _, err := foreign.Import(name, []byte(p.Pasted), foreign.Options{})
	if err != nil {
		return importOffer{Refusal: err.Error()}, nil
	}
	return importOffer{Source: string(source)}, nil
}
