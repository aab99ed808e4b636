package batch

import (
	"strings"

	"github.com/epi-lang/epi/dsl"
)

// IsR0 reports whether the column is the computed R0.
func (r Result) IsR0() bool {
	return r.Formula != nil && r.Formula.Op == dsl.OpResult && strings.TrimPrefix(r.Formula.Name, "ngm.") == "R0"
}
