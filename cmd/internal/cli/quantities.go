package cli

import (
	"fmt"
	"slices"

	"github.com/epi-lang/epi/cmd/internal/figure/portray"
	"github.com/epi-lang/epi/dsl"
)

var shownQuantities, shownColumns = portray.Quantities, portray.Columns

// warnOfEmptyStart catches a forgotten init line, without which no epidemic starts.
func (a *app) warnOfEmptyStart(m *dsl.Model) {
	if !slices.ContainsFunc(m.InitialState(), func(x float64) bool { return x != 0 }) {
		a.warn(fmt.Sprintf(`Every compartment starts at 0. Give initial values with --set, or in a line such as "init %s = 1000".`, m.Compartments[0].Name))
	}
}
