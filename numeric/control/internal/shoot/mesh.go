package shoot

import (
	"math"
	"slices"
)

const (
	baseCells = 64
	endCuts   = 5 // halvings of the first and last cells: a control often changes fast there
)

// cell is an interval on which each control has one unknown.
type cell struct {
	from, to float64
	atBreak  bool      // rates or states may jump at its end
	jumps    []*Field  // there
	drift    []float64 // the slope of each control, which is no unknown; see tilt
	now      course
	trial    course
	lower    []float64 // the multipliers of the bounds
	upper    []float64
	tensions []float64 // the estimate of each limit's multiplier, per share of the horizon
	policy   []float64 // for each control: its feedback on each state, and then its step
}

// course is the way through a cell.
type course struct {
	setting []float64 // the mean of each control
	steps   int
	points  []float64 // at the start, and after each step and each jump
	excess  []float64 // of each limit that is imposed in the cell, as a share of its size
}

func (c *cell) middle() float64 { return (c.from + c.to) / 2 }

func (c *compiled) point(w *course, i int) []float64 { return w.points[i*c.width : (i+1)*c.width] }

func (c *compiled) end(w *course) []float64 { return w.points[len(w.points)-c.width:] }

func (c *compiled) share(at *cell) float64 { return (at.to - at.from) / c.until }

// baseMesh has a node at each break.
func (c *compiled) baseMesh() (mesh []*cell) {
	from := 0.0
	for _, b := range c.Breaks {
		whole := &cell{
			from: from, to: b.Time, atBreak: true, jumps: b.Jumps,
			now: course{steps: 1, setting: make([]float64, c.controls)}, drift: make([]float64, c.controls),
			lower: make([]float64, c.controls), upper: make([]float64, c.controls), tensions: make([]float64, len(c.limits)),
		}
		mesh, from = append(mesh, c.cut(whole, int(math.Ceil(c.share(whole)*baseCells-1e-9)))...), b.Time
	}
	for range endCuts {
		mesh = slices.Concat(c.cut(mesh[0], 2), mesh[1:len(mesh)-1], c.cut(mesh[len(mesh)-1], 2))
	}
	return mesh
}

// cut divides a cell into equal parts with its controls and multipliers.
func (c *compiled) cut(whole *cell, count int) []*cell {
	count = max(count, 1)
	parts := make([]*cell, count)
	for i := range parts {
		at := func(i int) float64 { return whole.from + (whole.to-whole.from)*float64(i)/float64(count) }
		parts[i] = &cell{
			from: at(i), to: at(i + 1),
			now: course{steps: (whole.now.steps + count - 1) / count, setting: slices.Clone(whole.now.setting)}, drift: slices.Clone(whole.drift),
			lower: slices.Clone(whole.lower), upper: slices.Clone(whole.upper), tensions: slices.Clone(whole.tensions),
			policy: make([]float64, c.controls*(c.states+1)),
		}
		for j, u := range whole.now.setting {
			room := min(u-c.Low[j], c.High[j]-u) / 2
			parts[i].now.setting[j] += min(max((parts[i].middle()-whole.middle())*whole.drift[j], -room), room)
		}
	}
	last := parts[count-1]
	last.to, last.atBreak, last.jumps = whole.to, whole.atBreak, whole.jumps
	return parts
}

// extent is the least and the greatest value of a control.
func (s *search) extent(j int) (least, most float64) {
	least, most = math.Inf(1), math.Inf(-1)
	for _, at := range s.mesh {
		u := at.now.setting[j]
		least, most = min(least, u), max(most, u)
	}
	return least, most
}

// size is what changes of a control are measured against.
func (s *search) size(j int) float64 {
	least, most := s.extent(j)
	return max(most-least, math.Abs(most)/10, s.span(j)/1000)
}

func (s *search) divide(parts []int) {
	var mesh []*cell
	for k, at := range s.mesh {
		mesh = append(mesh, s.cut(at, parts[k])...)
	}
	s.mesh = mesh
}
