package canvas

import (
	"math"
	"slices"

	"gonum.org/v1/plot/vg"
)

const (
	// tolerance is how far a line may stray from its data: less than a printer's dot.
	tolerance vg.Length = 0.04
	// curveSteps is the number of chords that stand for an arc or a Bézier curve.
	curveSteps = 32
	// longestStretch bounds the quadratic worst case of thinning.
	longestStretch = 512
)

// polylines turns a path into straight lines with no needless points, which
// keeps files small and TeX within its memory. A closed one ends where it began.
func (c *Canvas) polylines(path vg.Path) [][]vg.Point {
	var lines [][]vg.Point
	var line []vg.Point
	flush := func() {
		if len(line) > 1 {
			for i, p := range line {
				line[i] = c.transformed(p)
			}
			lines = append(lines, thinned(line))
		}
		line = nil
	}
	for _, part := range path {
		switch {
		case part.Type == vg.MoveComp:
			flush()
			line = append(line, part.Pos)
		case part.Type == vg.LineComp:
			line = append(line, part.Pos)
		case part.Type == vg.ArcComp:
			line = append(line, arc(part)...)
		case len(line) == 0:
		case part.Type == vg.CurveComp:
			line = append(line, bezier(slices.Concat(line[len(line)-1:], part.Control, []vg.Point{part.Pos}))...)
		case part.Type == vg.CloseComp:
			line = append(line, line[0])
		}
	}
	flush()
	return lines
}

func arc(part vg.PathComp) []vg.Point {
	points := make([]vg.Point, curveSteps+1)
	for i := range points {
		sin, cos := math.Sincos(part.Start + part.Angle*float64(i)/curveSteps)
		points[i] = part.Pos.Add(vg.Point{X: vg.Length(cos), Y: vg.Length(sin)}.Scale(part.Radius))
	}
	return points
}

// bezier samples a curve by de Casteljau's rule.
func bezier(controls []vg.Point) []vg.Point {
	points := make([]vg.Point, curveSteps)
	for i := range points {
		level := slices.Clone(controls)
		for ; len(level) > 1; level = level[:len(level)-1] {
			for k := range level[1:] {
				level[k] = level[k].Add(level[k+1].Sub(level[k]).Scale(vg.Length(i+1) / curveSteps))
			}
		}
		points[i] = level[0]
	}
	return points
}

// thinned drops the points that do not show, by Douglas and Peucker's method.
func thinned(line []vg.Point) []vg.Point {
	kept := []vg.Point{line[0]}
	var split func(stretch []vg.Point)
	split = func(stretch []vg.Point) {
		last := len(stretch) - 1
		farthest, distance := 0, tolerance
		for i := 1; i < last; i++ {
			if d := distanceToSegment(stretch[i], stretch[0], stretch[last]); d > distance {
				farthest, distance = i, d
			}
		}
		if farthest == 0 {
			kept = append(kept, stretch[last])
			return
		}
		split(stretch[:farthest+1])
		split(stretch[farthest:])
	}
	for start := 0; start < len(line)-1; start += longestStretch {
		split(line[start:min(start+longestStretch+1, len(line))])
	}
	return kept
}

func distanceToSegment(p, a, b vg.Point) vg.Length {
	along, offset := b.Sub(a), p.Sub(a)
	if length := along.Dot(along); length > 0 {
		offset = offset.Sub(along.Scale(min(max(offset.Dot(along)/length, 0), 1)))
	}
	return vg.Length(math.Sqrt(float64(offset.Dot(offset))))
}

// Path joins each list of points with straight lines.
func Path(lines ...[]vg.Point) vg.Path {
	var path vg.Path
	for _, line := range lines {
		for i, p := range line {
			if i == 0 {
				path.Move(p)
			} else {
				path.Line(p)
			}
		}
	}
	return path
}

// Arrowhead is the outline of a head whose point is at tip, on a line from tail.
func Arrowhead(tail, tip vg.Point, length vg.Length) vg.Path {
	along := tip.Sub(tail)
	norm := vg.Length(math.Sqrt(float64(along.Dot(along))))
	if norm == 0 {
		return nil
	}
	along = along.Scale(length / norm)
	across := vg.Point{X: -along.Y, Y: along.X}.Scale(0.38)
	back := tip.Sub(along)
	return Path([]vg.Point{tip, back.Add(across), tip.Sub(along.Scale(0.75)), back.Sub(across), tip})
}

func isClosed(line []vg.Point) bool { return len(line) > 2 && line[0] == line[len(line)-1] }
