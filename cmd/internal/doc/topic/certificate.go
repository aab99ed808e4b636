package topic

import (
	"context"
	"fmt"

	"github.com/epi-lang/epi/cmd/internal/doc"
	"github.com/epi-lang/epi/cmd/internal/doc/view"
	"github.com/epi-lang/epi/dsl"
	"github.com/epi-lang/epi/numeric"
	"github.com/epi-lang/epi/parser"
)

// certificate is the file for some proofs, once it has been read back and found valid.
func certificate(ctx context.Context, proofs *numeric.Proofs) ([]byte, error) {
	data, err := proofs.Certificate(ctx)
	if err == nil {
		_, err = numeric.Verify(ctx, data, parser.Parse)
	}
	if err != nil && ctx.Err() == nil {
		return nil, NoAnswer(fmt.Sprintf("no certificate was written, because it would not pass: %v", err))
	}
	return data, err
}

// Verification checks a certificate, and gives its model and verdicts.
func Verification(ctx context.Context, data []byte) (*dsl.Model, Answer, error) {
	proofs, err := numeric.Verify(ctx, data, parser.Parse)
	if err != nil {
		return nil, Answer{}, err
	}
	return proofs.Model, Answer{
		JSON:   func() any { return view.VerificationData(proofs) },
		Blocks: func() []doc.Block { return view.Verification(proofs) },
	}, nil
}
