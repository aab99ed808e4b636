package figure

import (
	"bytes"
	"encoding/xml"
	"errors"
	"io"
	"math"
	"math/rand/v2"
	"os"
	"path/filepath"
	"slices"
	"strings"
	"testing"

	"gonum.org/v1/plot/vg"

	"github.com/epi-lang/epi/cmd/internal/figure/canvas"
	"github.com/epi-lang/epi/dsl/prose"
)

func name(text string) canvas.Label { return canvas.Name(nil, text) }

func spaced(low, high float64, count int) []float64 {
	values := make([]float64, count)
	for i := range values {
		values[i] = low + (high-low)*float64(i)/float64(count-1)
	}
	return values
}

func mapped(xs []float64, f func(float64) float64) []float64 {
	ys := make([]float64, len(xs))
	for i, x := range xs {
		ys[i] = f(x)
	}
	return ys
}

func sampled(xs, ys []float64, f func(x, y float64) float64) Grid {
	g := Grid{X: xs, Y: ys}
	for _, x := range xs {
		g.Values = append(g.Values, mapped(ys, func(y float64) float64 { return f(x, y) })...)
	}
	return g
}

func decays(sizes ...float64) Lines {
	f := Lines{X: Axis{Label: name("t")}, Runs: []Run{{X: spaced(0, 50, 300)}}}
	for i, size := range sizes {
		f.Quantities = append(f.Quantities, Quantity{Name: name([]string{"Sh", "beta1", "mu_h", "Lambda", "I[child,north]"}[i])})
		f.Runs[0].Y = append(f.Runs[0].Y, mapped(f.Runs[0].X, func(t float64) float64 { return size * math.Exp(-t/9) * (1.1 + math.Sin(t/3+float64(i))) }))
	}
	return f
}

func gallery() map[string]Figure {
	r0 := sampled(spaced(0.01, 0.5, 60), spaced(0, 0.2, 50), func(x, y float64) float64 { return x / (0.05 + y) })
	heat := HeatMap{X: Axis{Label: name("beta")}, Y: Axis{Label: name("p")}, Value: Axis{Label: name("R0")}, Grid: r0, R0: r0.Values,
		Regions: []Region{{Name: canvas.Words("disease-free state stable")}, {Name: canvas.Words("endemic state stable")}}}
	for _, v := range r0.Values {
		heat.Regions[0].Inside = append(heat.Regions[0].Inside, v < 1)
		heat.Regions[1].Inside = append(heat.Regions[1].Inside, v > 1 && v < 5)
	}
	regions, logged := heat, decays(1, 30, 2e6)
	regions.Grid.Values, logged.Log = nil, true
	levels := spaced(0, 3, 91)
	branch := Branch{X: mapped(levels, func(y float64) float64 { return 1 + y*(y-2)/3 }), Y: levels}
	for _, y := range levels {
		branch.Stability = append(branch.Stability, map[bool]string{true: "stable", false: "unstable"}[y >= 1 && y < 2.5])
	}
	cycle, turn := spaced(17.0/12, 2, 30), spaced(0, 20, 400)
	return map[string]Figure{
		"together": decays(1, 2, 3, 4, 5), "panels": decays(1e-6, 30, 2e4, 2e6, 1), "log": logged, "heat": heat, "regions": regions,
		"tornado": Tornado{Names: []canvas.Label{name("beta"), name("mu_h"), name("phi")}, Measures: []Measure{
			{Name: canvas.Words("PRCC"), Values: []float64{0.3, -0.9, 0.6}, Low: []float64{0.2, -0.95, 0.5}, High: []float64{0.4, -0.8, 0.7}}}},
		"bifurcation": Bifurcation{X: Axis{Label: name("R0")}, Y: Axis{Label: name("I_h*")},
			Branches: []Branch{branch, {X: []float64{0.3, 1, 2}, Y: []float64{0, 0, 0}, Stability: []string{"stable", "unstable", "unstable"}}},
			Points:   []SpecialPoint{{"transcritical", 1, 0}, {"fold", 2.0 / 3, 1}, {"hopf", 17.0 / 12, 2.5}},
			Cycles: []Cycles{{cycle, mapped(cycle, func(x float64) float64 { return 2.5 - math.Sqrt(x-cycle[0]) }),
				mapped(cycle, func(x float64) float64 { return 2.5 + 2*math.Sqrt(x-cycle[0]) })}}},
		"portrait": Portrait{X: Axis{Label: name("S")}, Y: Axis{Label: name("I")}, Equilibria: []Equilibrium{{1, 1, "stable"}, {2, 0, "unstable"}},
			Nullclines: []Nullcline{{name("N"), []Curve{{[]float64{1, 1}, []float64{-5, 5}}}}},
			Orbits: []Curve{{mapped(turn, func(t float64) float64 { return 1 + math.Exp(-t/6)*math.Cos(t) }),
				mapped(turn, func(t float64) float64 { return 1 + math.Exp(-t/6)*math.Sin(t) })}}},
	}
}

func render(t *testing.T, f Figure, options Options) []byte {
	t.Helper()
	picture, err := Render(f, options)
	if err != nil {
		t.Fatal(err)
	}
	return picture
}

func checkSVG(t *testing.T, picture []byte) {
	t.Helper()
	for decoder := xml.NewDecoder(bytes.NewReader(picture)); ; {
		if _, err := decoder.Token(); errors.Is(err, io.EOF) {
			break
		} else if err != nil {
			t.Fatal(err)
		}
	}
	if bytes.Contains(picture, []byte("NaN")) || bytes.Contains(picture, []byte("Inf")) {
		t.Fatalf("a coordinate is not finite:\n%s", picture)
	}
}

// With FIGURES set to a folder, this also saves the pictures there to be looked at.
func TestEveryFigureIsTheSameEachTime(t *testing.T) {
	for title, f := range gallery() {
		for _, format := range []canvas.Format{canvas.SVG, canvas.PDF, canvas.PNG, canvas.TikZ} {
			if format == canvas.PNG && title != "heat" && os.Getenv("FIGURES") == "" {
				continue // slow, and the same drawing
			}
			options := Options{Format: format, Title: title}
			picture := render(t, f, options)
			if !bytes.Equal(picture, render(t, f, options)) {
				t.Errorf("%s as %s differs from one run to the next", title, format)
			}
			if format == canvas.SVG {
				checkSVG(t, picture)
			}
			if folder := os.Getenv("FIGURES"); folder != "" {
				if err := os.WriteFile(filepath.Join(folder, title+"."+string(format)), picture, 0o644); err != nil {
					t.Fatal(err)
				}
			}
		}
	}
}

func TestPanelsWhenScalesDiffer(t *testing.T) {
	logged := decays(2e4, 2e6)
	logged.Log = true
	for want, figures := range map[int][]Lines{1: {decays(1, 5), decays(0, 5), logged}, 2: {decays(2e4, 2e6)}} {
		for _, f := range figures {
			if s, err := f.compose(prose.English); err != nil || len(s.panels) != want {
				t.Errorf("got %d panels and error %v, want %d", len(s.panels), err, want)
			}
		}
	}
}

func TestLegendStaysAboveThePanelsAndOnThePage(t *testing.T) {
	for title, f := range gallery() {
		s, _ := f.compose(prose.Indonesian)
		page := s.arrange(8*vg.Centimeter, 0)
		if page.legend.Size().Y < vg.Length(len(s.legend.rows(page.legend.Size().X)))*legendRow || page.legend.Min.Y < page.grid.Max.Y {
			t.Errorf("%s: the legend %v reaches the panels %v", title, page.legend, page.grid)
		}
		for _, row := range s.legend.rows(page.legend.Size().X) {
			if row.width() > page.legend.Size().X {
				t.Errorf("%s: a row of the legend is %v wide", title, row.width())
			}
		}
	}
}

func TestAwkwardValuesAreDrawnOrRefused(t *testing.T) {
	awkward := []float64{0, 1, 1 + 1e-15, 1 + 1e-6, -1, 1e-320, 1e-300, 3e-300, 1e300, -1e300, math.MaxFloat64, math.Inf(1), math.NaN()}
	random := rand.New(rand.NewPCG(1, 2))
	pick := func(count int) []float64 {
		return mapped(make([]float64, count), func(float64) float64 { return awkward[random.IntN(len(awkward))] })
	}
	drawn := 0
	for trial := range 120 {
		axis := Axis{Log: trial%2 == 0}
		for _, f := range []Figure{
			Lines{X: axis, Log: trial%3 == 0, Quantities: make([]Quantity, 1), Runs: []Run{{X: pick(2), Y: [][]float64{pick(2)}}}},
			HeatMap{Value: axis, Grid: Grid{[]float64{1, 2}, []float64{1, 2}, pick(4)}, R0: pick(4)},
			Tornado{Names: make([]canvas.Label, 2), Measures: []Measure{{Values: pick(2), Low: pick(2), High: pick(2)}}},
			Portrait{X: axis, Orbits: []Curve{{pick(3), pick(3)}}},
			Bifurcation{Y: axis, Branches: []Branch{{pick(3), pick(3), slices.Repeat([]string{"unstable"}, 3)}}},
		} {
			if picture, err := Render(f, Options{}); err == nil {
				checkSVG(t, picture)
				drawn++
			} else if !errors.Is(err, errNoData) {
				t.Fatal(err)
			}
		}
	}
	if drawn < 400 {
		t.Errorf("only %d figures were drawn", drawn)
	}
}

func TestContourOfACircle(t *testing.T) {
	g := sampled(spaced(-2, 2, 81), spaced(2, -2, 61), math.Hypot)
	curves := g.Contour(1.01)
	if len(curves) != 1 || curves[0].X[0] != curves[0].X[len(curves[0].X)-1] {
		t.Fatalf("got %d curves, want one that is closed", len(curves))
	}
	for i, x := range curves[0].X {
		if r := math.Hypot(x, curves[0].Y[i]); math.Abs(r-1.01) > 1e-3 {
			t.Errorf("a point lies at radius %g", r)
		}
	}
	// The hole must wind against the rim, or filling would cover it.
	area := 0.0
	for _, c := range g.outline(1.01) {
		for i := 1; i < len(c.X); i++ {
			area += (c.X[i-1]*c.Y[i] - c.X[i]*c.Y[i-1]) / 2
		}
	}
	if want := 16 - math.Pi*1.01*1.01; math.Abs(math.Abs(area)-want) > 0.01 {
		t.Errorf("the region outside the circle has area %g, want %g", area, want)
	}
}

func TestTicksNameTheirValues(t *testing.T) {
	for _, c := range []struct {
		scale scale
		want  string
	}{
		{scale{low: -0.04, high: 1.04}, `$0$ $0.2$ $0.4$ $0.6$ $0.8$ $1.0$ `},
		{scale{low: 0, high: 2.1e6}, `$0$ $0.5$ $1.0$ $1.5$ $2.0$ $\times$$10^6$`},
		{scale{Axis: Axis{Log: true}, low: 1e-9, high: 2}, `$10^{-8}$ $10^{-6}$ $10^{-4}$ $10^{-2}$ $10^0$ `},
	} {
		ticks, label := c.scale.ticks(5)
		var got strings.Builder
		for _, tick := range ticks {
			got.WriteString(tick.label.TeX() + " ")
		}
		if got.WriteString(label.TeX()); got.String() != c.want {
			t.Errorf("got %s, want %s", got.String(), c.want)
		}
	}
}

func TestANeutralBranchIsNotCalledUnstable(t *testing.T) {
	flat := Branch{X: []float64{0, 1}, Y: []float64{0, 0}, Stability: []string{"non-hyperbolic", "non-hyperbolic"}}
	svg, err := Render(Bifurcation{Branches: []Branch{flat}}, Options{})
	if text := string(svg); err != nil || !strings.Contains(text, "non-hyperbolic") || strings.Contains(text, "unstable") || strings.Contains(text, "−") {
		t.Errorf("got error %v, the wrong legend, or an axis below 0", err)
	}
}

func TestAnAxisHasThreeMarks(t *testing.T) {
	if ticks, _ := (&scale{high: 0.99}).ticks(3); len(ticks) < 3 {
		t.Errorf("got %v", ticks)
	}
}
