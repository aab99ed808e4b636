package diagram

import (
	"fmt"
	"math/rand/v2"
	"slices"
	"strings"
	"testing"

	"gonum.org/v1/plot/vg"

	"github.com/epi-lang/epi/cmd/internal/figure/canvas"
	"github.com/epi-lang/epi/cmd/internal/tooltest"
	"github.com/epi-lang/epi/dsl"
	"github.com/epi-lang/epi/models"
)

func overlap(a, b vg.Rectangle) bool {
	const slack = 1e-6
	return a.Min.X+slack < b.Max.X && b.Min.X+slack < a.Max.X && a.Min.Y+slack < b.Max.Y && b.Min.Y+slack < a.Max.Y
}

// checkGeometry fails if a box or label meets another, an arrow or the edge of
// the page, or if an arrow does not join its own boxes.
func checkGeometry(t *testing.T, name string, g graph) {
	t.Helper()
	d := layOut(g)
	var solids []vg.Rectangle
	for _, b := range d.boxes {
		solids = append(solids, b.Rectangle)
	}
	for _, text := range d.texts {
		half := text.label.Width(labelSize) / 2
		solids = append(solids, vg.Rectangle{Min: text.at.Sub(vg.Point{X: half, Y: labelDepth}), Max: text.at.Add(vg.Point{X: half, Y: labelAscent})})
	}
	for i, solid := range solids {
		if solid.Min.X < 0 || solid.Min.Y < 0 || solid.Max.X > d.size.X || solid.Max.Y > d.size.Y {
			t.Errorf("%s: %v is off the page", name, solid)
		}
		if slices.ContainsFunc(solids[:i], func(other vg.Rectangle) bool { return overlap(solid, other) }) {
			t.Errorf("%s: %v overlaps a box or label", name, solid)
		}
	}
	if len(d.lines) != len(g.arrows) {
		t.Errorf("%s: %d of %d arrows are drawn", name, len(d.lines), len(g.arrows))
	}
	touches := func(box int, p vg.Point) bool {
		near := vg.Point{X: 0.01, Y: 0.01}
		return box == dsl.Outside || overlap(d.boxes[box].Rectangle, vg.Rectangle{Min: p.Sub(near), Max: p.Add(near)})
	}
	var level []vg.Rectangle
	for _, l := range d.lines {
		if !touches(l.from, l.points[0]) || !touches(l.to, l.points[len(l.points)-1]) {
			t.Errorf("%s: the arrow from %d to %d misses its boxes", name, l.from, l.to)
		}
		for i, b := range l.points[1:] {
			// A curve stays within the rectangle of its ends.
			a := l.points[i]
			hull := vg.Rectangle{Min: vg.Point{X: min(a.X, b.X), Y: min(a.Y, b.Y)}, Max: vg.Point{X: max(a.X, b.X), Y: max(a.Y, b.Y)}}
			if slices.ContainsFunc(solids, func(solid vg.Rectangle) bool { return overlap(hull, solid) }) {
				t.Errorf("%s: the arrow from %d to %d crosses a box or label", name, l.from, l.to)
			}
			if a.Y == b.Y {
				hull.Max.Y += 3
				if slices.ContainsFunc(level, func(other vg.Rectangle) bool { return overlap(hull, other) }) {
					t.Errorf("%s: the arrow from %d to %d runs along another", name, l.from, l.to)
				}
				level = append(level, hull)
			}
		}
	}
}

func randomGraph(random *rand.Rand, boxes, arrows int) graph {
	words := func() canvas.Label { return canvas.Words(strings.Repeat("m", random.IntN(9))) }
	g := graph{notes: []canvas.Label{words()}}
	for range boxes {
		g.boxes = append(g.boxes, box{label: words()})
	}
	for range arrows {
		from, to := random.IntN(boxes+1)-1, random.IntN(boxes+1)-1
		if from != to && !slices.ContainsFunc(g.arrows, func(a arrow) bool { return a.from == from && a.to == to }) {
			g.arrows = append(g.arrows, arrow{from: from, to: to, label: words(), infection: random.IntN(5) == 0})
		}
	}
	return g
}

func TestNothingOverlaps(t *testing.T) {
	for _, name := range models.Names() {
		m, err := models.Load(name)
		if err != nil {
			t.Fatal(err)
		}
		checkGeometry(t, name, newGraph(m, Options{}))
	}
	random := rand.New(rand.NewPCG(5, 5))
	for trial := range 150 {
		boxes := 1 + random.IntN(12)
		checkGeometry(t, fmt.Sprint("trial ", trial), randomGraph(random, boxes, random.IntN(3*boxes)))
	}
	checkGeometry(t, "the largest", randomGraph(random, mostBoxes, mostArrows))
}

func TestEquationsGiveAStraightChain(t *testing.T) {
	g := newGraph(tooltest.Model(t, `compartments S, E, I, R
param beta, sigma, gamma, omega
S' = omega*R - beta*S*I
E' = beta*S*I - sigma*E
I' = sigma*E - gamma*I
R' = gamma*I - omega*R`), Options{Labels: PerHead})
	var arrows []string
	for _, a := range g.arrows {
		arrows = append(arrows, fmt.Sprint(a.from, a.label, a.to))
	}
	if slices.Sort(arrows); strings.Join(arrows, ", ") != "0 βI 1, 1 σ 2, 2 γ 3, 3 ω 0" {
		t.Errorf("the arrows are %q", arrows)
	}
	d := layOut(g)
	for i, b := range d.boxes[1:] {
		if before := d.boxes[i]; b.Min.X <= before.Max.X || b.Min.Y != before.Min.Y {
			t.Errorf("%s is not level with %s and to its right", b.name, before.name)
		}
	}
	if crossings := newLayers(g).crossings(); crossings != 0 {
		t.Errorf("%d arrows cross", crossings)
	}
}

func TestTensionFindsTheMinimum(t *testing.T) {
	random := rand.New(rand.NewPCG(7, 7))
	for range 50 {
		const size, span = 4, 10
		problem := tension{size: size}
		var demands, pulls [][3]int
		for range 4 {
			low := random.IntN(size - 1)
			demand := [3]int{low, low + 1 + random.IntN(size-1-low), random.IntN(4)}
			pull := [3]int{random.IntN(size), random.IntN(size), 1 + random.IntN(5)}
			problem.apart(demand[0], demand[1], demand[2])
			problem.pull(pull[0], pull[1], pull[2])
			demands, pulls = append(demands, demand), append(pulls, pull)
		}
		cost := func(v []int) (sum int) {
			for _, p := range pulls {
				sum += p[2] * max(v[p[0]]-v[p[1]], v[p[1]]-v[p[0]])
			}
			if slices.ContainsFunc(demands, func(d [3]int) bool { return v[d[1]]-v[d[0]] < d[2] }) {
				return unlimited
			}
			return sum
		}
		best := unlimited
		for k := range span * span * span * span {
			best = min(best, cost([]int{k % span, k / span % span, k / span / span % span, k / span / span / span}))
		}
		if got := cost(problem.solve()); got != best {
			t.Fatalf("the cost is %d, but %d is possible for %v and %v", got, best, demands, pulls)
		}
	}
}

func TestThoseWhoAreOnlyCountedInATotalInfectNobody(t *testing.T) {
	m := tooltest.Model(t, `compartments S, E, I, X, Y
let N = S + E + I
S => E : 0.3*S*Y/N
E -> I : 0.1*E
I -> S : 0.1*I
X => Y : 0.2*X*I/N
Y -> X : 0.1*Y
init S = 100, X = 100, Y = 1`)
	drawn, err := Render(m, Options{Format: "mermaid", Infected: []int{1, 2, 4}})
	if text := string(drawn); err != nil || strings.Count(text, "-.->") != 2 || !strings.Contains(text, "c3 -.-> c4") || !strings.Contains(text, "c5 -.-> c1") {
		t.Errorf("got %v and\n%s", err, drawn)
	}
}
