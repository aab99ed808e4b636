package figure

import (
	"math"

	"gonum.org/v1/plot/vg"
	"gonum.org/v1/plot/vg/draw"

	"github.com/epi-lang/epi/cmd/internal/figure/canvas"
	"github.com/epi-lang/epi/dsl/prose"
)

// Portrait shows solutions in the plane of two quantities.
type Portrait struct {
	X, Y       Axis
	Orbits     []Curve // the first is the model's own, and is drawn heavier
	Nullclines []Nullcline
	Equilibria []Equilibrium
	Remark     canvas.Label // ends the legend
}

// Nullcline is where one quantity stands still. It is cut to the range of the orbits.
type Nullcline struct {
	Name   canvas.Label
	Curves []Curve
}

// Equilibrium is a steady state in a Portrait.
type Equilibrium struct {
	X, Y      float64
	Stability string // "stable", "unstable" or "non-hyperbolic"
}

var stableMarker = marker{shape: disc, color: black, radius: 3}

// Window is the range that the portrait shows: that of its orbits and equilibria.
func (f Portrait) Window() (xLow, xHigh, yLow, yHigh float64) {
	p := f.frame()
	return p.x.low, p.x.high, p.y.low, p.y.high
}

func (f Portrait) frame() *panel {
	p := &panel{x: scale{Axis: f.X}, y: scale{Axis: f.Y}}
	for _, orbit := range f.Orbits {
		p.x.include(orbit.X...)
		p.y.include(orbit.Y...)
	}
	for _, e := range f.Equilibria {
		p.x.include(e.X)
		p.y.include(e.Y)
	}
	for _, s := range []*scale{&p.x, &p.y} {
		s.includeZero()
		if s.Log {
			s.low = max(s.low, logDepth*s.high)
		}
		s.settle(spare)
	}
	return p
}

func (f Portrait) compose(language prose.Language) (sheet, error) {
	p := f.frame()
	if !p.x.used || !p.y.used {
		return sheet{}, errNoData
	}
	s := sheet{panels: []*panel{p}}
	for i := len(f.Orbits) - 1; i >= 0; i-- {
		style := draw.LineStyle{Color: mix(white, blue, 0.6), Width: 0.6}
		if i == 0 {
			style = seriesStyle(0)
			s.legend.addLine(word(language, "solution"), style)
		}
		p.add(orbit(style, f.Orbits[i]))
	}
	for i, nullcline := range f.Nullclines {
		style := seriesStyle(i + 1)
		for _, c := range nullcline.Curves {
			p.add(curve(style, c.X, c.Y))
			s.legend.addLine(nullcline.Name, style)
		}
	}
	for _, e := range f.Equilibria {
		m := stableMarker
		if m.hollow = e.Stability != "stable"; m.hollow && e.Stability != "unstable" {
			m.shape = diamond
		}
		p.add(mark(m, e.X, e.Y))
		s.legend.addMarker(word(language, e.Stability+"-equilibrium"), m)
	}
	s.legend.add(f.Remark, nil)
	return s, nil
}

// orbit is a curve with a dot at its start and an arrowhead a little way along.
func orbit(style draw.LineStyle, c Curve) layer {
	return func(v view) {
		lines := v.trace(c.X, c.Y)
		if len(lines) == 0 {
			return
		}
		v.stroke(style, lines...)
		mark(marker{shape: disc, color: style.Color, radius: 0.9 + style.Width/2}, c.X[0], c.Y[0])(v)
		line := lines[0]
		lengths := make([]vg.Length, len(line))
		for i := 1; i < len(line); i++ {
			step := line[i].Sub(line[i-1])
			lengths[i] = lengths[i-1] + vg.Length(math.Sqrt(float64(step.Dot(step))))
		}
		const shortest, farthest = 12, 60
		for i := 1; i < len(line) && lengths[len(line)-1] > shortest; i++ {
			if goal := min(lengths[len(line)-1]/2, farthest); lengths[i] >= goal {
				tip := line[i-1].Add(line[i].Sub(line[i-1]).Scale((goal - lengths[i-1]) / (lengths[i] - lengths[i-1])))
				v.SetColor(style.Color)
				v.Fill(canvas.Arrowhead(line[i-1], tip, 4+2*style.Width))
				break
			}
		}
	}
}
