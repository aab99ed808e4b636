package design

import (
	"fmt"
	"math"

	"github.com/epi-lang/epi/dsl"
)

// Around is a range for each parameter that is not zero, within what is admissible.
// If tabled, a range from a table of parameters goes before the spread.
func Around(m *dsl.Model, spread float64, tabled bool) (vary []string) {
	for j, value := range m.Values() {
		least, most := m.Parameters[j].Range.Bounds()
		low, high := value-spread*math.Abs(value), value+spread*math.Abs(value)
		if likely := m.Parameters[j].Likely; likely.Declared && tabled {
			low, high = likely.Bounds()
		}
		if low, high = max(low, least), min(high, most); low < high {
			vary = append(vary, fmt.Sprintf("%s=%.12g:%.12g", m.Parameters[j].Name, low, high))
		}
	}
	return vary
}
