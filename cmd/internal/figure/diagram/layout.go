package diagram

import (
	"math"
	"slices"

	"gonum.org/v1/plot/vg"

	"github.com/epi-lang/epi/cmd/internal/figure/canvas"
	"github.com/epi-lang/epi/dsl"
)

// Sizes, in points.
const (
	nameSize    vg.Length = 12
	labelSize   vg.Length = 10
	labelAscent vg.Length = 9 // above the baseline, with superscripts
	labelDepth  vg.Length = 4 // below it, with subscripts
	labelHeight           = labelAscent + labelDepth
	boxSide     vg.Length = 30 // at least
	stub        vg.Length = 17 // an arrow from or to the outside
	head        vg.Length = 6
	portGap     vg.Length = 6 // between arrows at one side of a box
	portInset   vg.Length = 3 // from its corners
	cellGap     vg.Length = 7
	border      vg.Length = 4
)

// drawing is a laid-out diagram, in points from its bottom left.
type drawing struct {
	size  vg.Point
	boxes []placedBox
	lines []line
	texts []text
}

type placedBox struct {
	box
	vg.Rectangle
}

// line is an arrow, from tail to head. Where it changes height between two
// points it does so by a curve that is level at both.
type line struct {
	arrow
	points []vg.Point
}

type text struct {
	label canvas.Label
	at    vg.Point // the middle of its baseline
}

// layout gives coordinates to layers.
type layout struct {
	*layers
	graph
	halves      []vg.Point  // by box, half its width and height
	left, right []vg.Length // by column
}

func layOut(g graph) drawing {
	l := layout{layers: newLayers(g), graph: g}
	l.measureBoxes()
	l.measureLabels()
	l.setHeights()
	l.setColumns()
	var d drawing
	for i, b := range g.boxes {
		d.boxes = append(d.boxes, placedBox{b, vg.Rectangle{Min: l.centre(l.cells[i]).Sub(l.halves[i]), Max: l.centre(l.cells[i]).Add(l.halves[i])}})
	}
	for _, r := range l.routes {
		l.addRoute(&d, r)
	}
	for _, a := range g.arrows {
		d.addStub(a)
	}
	d.size = vg.Point{X: l.right[len(l.right)-1] + border, Y: l.top() + border}
	d.addNotes(g.notes)
	return d
}

func (l *layout) measureBoxes() {
	for i, b := range l.boxes {
		c := l.cells[i]
		half := vg.Point{X: max(boxSide, b.label.Width(nameSize)+12) / 2, Y: boxSide / 2}
		half.Y = max(half.Y, vg.Length(max(len(c.left), len(c.right))-1)*portGap/2+portInset)
		l.halves = append(l.halves, half)
		c.width, c.above, c.below = 2*(half.X+head+1), half.Y, half.Y
	}
	for _, a := range l.arrows {
		if !a.isExternal() {
			continue
		}
		c, reach := l.cells[max(a.from, a.to)], stub
		if !a.label.IsEmpty() {
			reach += labelHeight + 1
		}
		c.width = max(c.width, a.label.Width(labelSize)+4)
		if a.from == dsl.Outside {
			c.above += reach
		} else {
			c.below += reach
		}
	}
}

// measureLabels puts each label in the widest column that its arrow passes, so
// that the picture grows least. It goes over an arrow to the right, and under one to the left.
func (l *layout) measureLabels() {
	widths := make([]vg.Length, len(l.columns))
	for _, r := range slices.SortedStableFunc(slices.Values(l.routes), func(a, b *route) int { return len(a.cells) - len(b.cells) }) {
		width := r.label.Width(labelSize) + 2
		r.labelled = r.cells[(len(r.cells)-1)/2|1]
		for i := 1; i < len(r.cells); i += 2 {
			if min(widths[r.cells[i].column], width) > widths[r.labelled.column] {
				r.labelled = r.cells[i]
			}
		}
		c := r.labelled
		c.width, widths[c.column] = width, max(widths[c.column], width)
		switch {
		case r.label.IsEmpty():
		case r.backward:
			c.below = labelHeight + 1
		default:
			c.above = labelHeight + 1
		}
	}
}

// setHeights straightens arrows: above all the long ones' middles, and then the main line of the disease.
func (l *layout) setHeights() {
	t := tension{size: len(l.cells)}
	for _, column := range l.columns {
		for i := 1; i < len(column); i++ {
			t.apart(column[i].id, column[i-1].id, int(math.Ceil(float64(column[i].above+column[i-1].below+cellGap))))
		}
	}
	// This keeps parts together that no arrow joins.
	for i, c := range l.columns[0][1:] {
		t.pull(l.columns[0][i].id, c.id, 1)
	}
	for _, r := range l.routes {
		weight := 16
		if !r.backward && len(r.cells) == 3 {
			weight = 64
		}
		if r.dashed {
			weight = 2
		} else if r.infection {
			weight += 16
		}
		last := len(r.cells) - 1
		for i := 2; i < last; i++ {
			t.pull(r.cells[i-1].id, r.cells[i].id, 192)
		}
		// An arrow that must bend does so once, at its busier end.
		atStart, atEnd := weight, weight+4
		if len(r.cells[0].right) < len(r.cells[last].left) {
			atStart, atEnd = atEnd, atStart
		}
		t.pull(r.cells[0].id, r.cells[1].id, atStart)
		t.pull(r.cells[last-1].id, r.cells[last].id, atEnd)
	}
	bottom := vg.Length(math.Inf(1))
	for i, y := range t.solve() {
		l.cells[i].y = vg.Length(y)
		bottom = min(bottom, l.cells[i].y-l.cells[i].below)
	}
	for _, c := range l.cells {
		c.y += border - bottom
	}
}

func (l *layout) top() (top vg.Length) {
	for _, c := range l.cells {
		top = max(top, c.y+c.above)
	}
	return top
}

// setColumns leaves more room after a column the further an arrow climbs there.
func (l *layout) setColumns() {
	x := border
	for _, column := range l.columns {
		var width, climb vg.Length
		for _, c := range column {
			width = max(width, c.width)
			for _, next := range c.right {
				climb = max(climb, next.y-c.y, c.y-next.y)
			}
		}
		l.left, l.right = append(l.left, x), append(l.right, x+width)
		x += width + 2 + 1.7*vg.Length(math.Sqrt(float64(climb)))
	}
}

func (l *layout) centre(c *cell) vg.Point {
	return vg.Point{X: (l.left[c.column] + l.right[c.column]) / 2, Y: c.y}
}

// port is the height at which the arrow from one of a box's neighbours meets it:
// as near to level as the other arrows on that side allow.
func (l *layout) port(box *cell, side []*cell, neighbour *cell) vg.Length {
	side = slices.SortedFunc(slices.Values(side), func(a, b *cell) int { return a.place - b.place })
	reach := l.halves[box.id].Y - portInset
	ceiling := box.y + reach
	for i, c := range side {
		floor := box.y - reach + vg.Length(len(side)-1-i)*portGap
		y := max(min(c.y, ceiling), floor)
		if c == neighbour {
			return y
		}
		ceiling = y - portGap
	}
	return box.y
}

func (l *layout) addRoute(d *drawing, r *route) {
	first, last := r.cells[0], r.cells[len(r.cells)-1]
	start, end := l.port(first, first.right, r.cells[1]), l.port(last, last.left, r.cells[len(r.cells)-2])
	points := []vg.Point{{X: d.boxes[first.id].Max.X, Y: start}, {X: l.right[first.column], Y: start}}
	for _, c := range r.cells[1 : len(r.cells)-1] {
		points = append(points, vg.Point{X: l.left[c.column], Y: c.y}, vg.Point{X: l.right[c.column], Y: c.y})
	}
	points = append(points, vg.Point{X: l.left[last.column], Y: end}, vg.Point{X: d.boxes[last.id].Min.X, Y: end})
	for i := len(points) - 2; i > 0; i-- {
		if points[i-1].Y == points[i].Y && points[i].Y == points[i+1].Y {
			points = slices.Delete(points, i, i+1)
		}
	}
	at := l.centre(r.labelled).Add(vg.Point{Y: labelDepth + 1})
	if r.backward {
		slices.Reverse(points)
		at.Y -= labelHeight + 2
	}
	d.add(line{r.arrow, points}, at)
}

func (d *drawing) add(l line, labelAt vg.Point) {
	d.lines = append(d.lines, l)
	if !l.label.IsEmpty() {
		d.texts = append(d.texts, text{l.label, labelAt})
	}
}

// addStub draws an inflow from above, or an outflow downwards.
func (d *drawing) addStub(a arrow) {
	b := d.boxes[max(a.from, a.to)]
	x := (b.Min.X + b.Max.X) / 2
	switch dsl.Outside {
	case a.from:
		d.add(line{a, []vg.Point{{X: x, Y: b.Max.Y + stub}, {X: x, Y: b.Max.Y}}}, vg.Point{X: x, Y: b.Max.Y + stub + labelDepth + 1})
	case a.to:
		d.add(line{a, []vg.Point{{X: x, Y: b.Min.Y}, {X: x, Y: b.Min.Y - stub}}}, vg.Point{X: x, Y: b.Min.Y - stub - labelAscent - 1})
	}
}

// addNotes moves the picture to stand centred above its notes.
func (d *drawing) addNotes(notes []canvas.Label) {
	if len(notes) == 0 {
		return
	}
	const leading = labelHeight + 2
	width := d.size.X
	for _, note := range notes {
		width = max(width, note.Width(labelSize)+2*border)
	}
	shift := vg.Point{X: (width - d.size.X) / 2, Y: vg.Length(len(notes))*leading + border}
	for i := range d.boxes {
		d.boxes[i].Rectangle = d.boxes[i].Add(shift)
	}
	for _, l := range d.lines {
		for i := range l.points {
			l.points[i] = l.points[i].Add(shift)
		}
	}
	for i := range d.texts {
		d.texts[i].at = d.texts[i].at.Add(shift)
	}
	for i, note := range notes {
		d.texts = append(d.texts, text{note, vg.Point{X: width / 2, Y: vg.Length(len(notes)-1-i)*leading + border + labelDepth}})
	}
	d.size = vg.Point{X: width, Y: d.size.Y + shift.Y}
}
