package topic

import (
	"slices"
	"strings"
	"testing"

	"github.com/epi-lang/epi/cmd/internal/doc"
	"github.com/epi-lang/epi/cmd/internal/tooltest"
)

const sirs = `compartments S, I, R
param beta = 0.5, gamma = 0.2, omega = 0.05
S => I : beta*S*I/(S + I + R)
I -> R : gamma*I
R -> S : omega*R
init S = 990, I = 10`

func TestTheWorkbenchFinishesItsFigure(t *testing.T) {
	panel := func(drawn Drawn) (Panels, error) {
		return trajectoryPanel(NewStudy(t.Context(), tooltest.Model(t, sirs), Options{Format: doc.HTML, Drawn: drawn}))
	}
	panels, err := panel(Drawn{XLabel: "weeks since May", Colors: "navy, #123456", Width: "9"})
	if err != nil {
		t.Fatal(err)
	}
	drawn, _ := panels["trajectory"][0].(doc.Figure)
	if svg := string(drawn.SVG); !strings.Contains(svg, "weeks since May") || !strings.Contains(svg, "#123456") {
		t.Errorf("the label or the colour is lost: %.300s", svg)
	}
	for _, wrong := range []Drawn{{Colors: "bleu"}, {Width: "wide"}, {Height: "1"}, {FontSize: "NaN"}} {
		if _, err := panel(wrong); err == nil {
			t.Errorf("%+v was drawn", wrong)
		}
	}
}

func TestTheWorkbenchHasTheSurfaceAndThePRCCOverTime(t *testing.T) {
	blocks := sensitivityTopic.Section(NewStudy(t.Context(), tooltest.Model(t, sirs), Options{Format: doc.HTML}))
	for _, label := range []string{"map", "surface", "prcc", "histogram", "over-time"} {
		if !slices.ContainsFunc(blocks, func(b doc.Block) bool { drawn, _ := b.(doc.Figure); return drawn.Label == label && drawn.SVG != nil }) {
			t.Errorf("no figure %s", label)
		}
	}
}
