package view

import (
	"slices"

	"github.com/epi-lang/epi/cmd/internal/doc"
	"github.com/epi-lang/epi/cmd/internal/figure"
	"github.com/epi-lang/epi/cmd/internal/figure/canvas"
	"github.com/epi-lang/epi/dsl"
	"github.com/epi-lang/epi/dsl/lists"
	"github.com/epi-lang/epi/dsl/prose"
	"github.com/epi-lang/epi/numeric/branch"
	"github.com/epi-lang/epi/symbolic"
	"github.com/epi-lang/epi/symbolic/typeset"
)

// Plane shows a diagram in two parameters in words: its special points, curves and regions, and what was not searched.
func Plane(p *branch.Plane) []doc.Block {
	x, y := rangeSymbol(p.Ranges[0].Varied), rangeSymbol(p.Ranges[1].Varied)
	opening := []prose.Note{prose.New("plane.range", prose.Math(x), numberPart(p.Ranges[0].Low), numberPart(p.Ranges[0].High),
		prose.Math(y), numberPart(p.Ranges[1].Low), numberPart(p.Ranges[1].High))}
	if len(p.Curves) == 0 {
		opening = append(opening, prose.New("branch.no-points"))
	}
	blocks := []doc.Block{doc.Say(opening...)}
	for _, point := range p.Points {
		key := "plane." + string(point.Type)
		paragraph := doc.Say(prose.New(key + ".why"))
		paragraph.Lead = prose.New(key, prose.Math(doc.Equal(x, doc.Rounded(point.Values[0], 7)), doc.Equal(y, doc.Rounded(point.Values[1], 7))))
		if there := coordinates(p.Model, point.State); there != nil {
			paragraph.Notes = append(paragraph.Notes, prose.New("branch.state", prose.Math(there...)))
		}
		blocks = append(blocks, paragraph)
	}
	place := func(values [2]float64) prose.Note {
		for k, r := range p.Ranges {
			if r.Low == 0 && values[k] < 1.001e-5*r.High {
				values[k] = 0
			}
		}
		return doc.Math(tupleOf([]*dsl.Expr{doc.Rounded(values[0], 4), doc.Rounded(values[1], 4)}))
	}
	pair := prose.Math(tupleOf([]*dsl.Expr{x, y}))
	curves := doc.Table{Caption: prose.New("plane.curves"), Header: []prose.Note{prose.New("plane.curve"), prose.New("plane.from", pair), prose.New("branch.to")}}
	for _, c := range p.Curves {
		curves.Rows = append(curves.Rows, []prose.Note{curveName(p, c), place(c.Points[0]), place(c.Points[len(c.Points)-1])})
	}
	regions := doc.Table{Caption: prose.New("plane.regions"), Header: []prose.Note{
		prose.New("plane.region"), prose.New("plane.share"), prose.New("plane.example", pair), prose.New("plane.endemic-count"),
	}}
	for _, r := range p.Regions {
		if r.Share > 5e-4 || slices.IndexFunc(p.Regions, func(other branch.Region) bool { return other.Behaviour == r.Behaviour }) == slices.Index(p.Regions, r) {
			regions.Rows = append(regions.Rows, []prose.Note{prose.New("figure.region." + string(r.Behaviour)), doc.Math(doc.Rounded(r.Share, 2)),
				place(r.At), prose.New("plane.stable-of", prose.Count(r.Stable), prose.Count(r.Endemic))})
		}
	}
	for _, table := range []doc.Table{curves, regions} {
		if table.Rows != nil {
			blocks = append(blocks, table)
		}
	}
	searched := []prose.Note{prose.New("plane.searched", prose.Count(p.Lines[0]), prose.Math(x), prose.Count(p.Lines[1]), prose.Math(y))}
	if !p.Complete {
		searched = append(searched, prose.New("plane.incomplete"))
	}
	return append(blocks, doc.Say(append(searched, prose.New("plane.not-searched"))...))
}

func curveName(p *branch.Plane, c branch.Curve) prose.Note {
	key := string(c.Type)
	if c.Threshold {
		key = "threshold"
	}
	if c.Direction != "" && (c.Threshold || c.Type == branch.Hopf) {
		key += "-" + string(c.Direction)
	}
	return prose.New("plane.curve."+key, abridged(compartmentsAt(p.Model, c.Invaders)))
}

// PlaneData is the JSON of a diagram in two parameters.
type PlaneData struct {
	Varied   [2]string        `json:"varied"`
	Ranges   [2][2]float64    `json:"ranges"`
	Curves   []planeCurveData `json:"curves"`
	Points   []planePointData `json:"points"`
	Regions  []regionData     `json:"regions"`
	Cells    [][]int          `json:"cells"`
	Lines    [2]int           `json:"lines_searched"`
	Complete bool             `json:"starts_complete"`
}

type planeCurveData struct {
	Type      branch.Type       `json:"type"`
	Kind      symbolic.Kind     `json:"kind"`
	Direction *branch.Direction `json:"direction"`
	Threshold bool              `json:"threshold"`
	Invaders  []string          `json:"invaders"`
	Points    [][2]float64      `json:"points"`
}

type planePointData struct {
	Type   branch.Type    `json:"type"`
	Values Object[Number] `json:"values"`
	State  Object[Number] `json:"state"`
}

type regionData struct {
	Behaviour branch.Behaviour `json:"behaviour"`
	Share     float64          `json:"share"`
	Values    Object[Number]   `json:"values"`
	Endemic   int              `json:"endemic"`
	Stable    int              `json:"endemic_stable"`
}

// PlaneJSON holds every computed point of a diagram.
func PlaneJSON(p *branch.Plane) PlaneData {
	data := PlaneData{Cells: p.Cells, Lines: p.Lines, Complete: p.Complete}
	for k, r := range p.Ranges {
		data.Varied[k], data.Ranges[k] = r.Varied.Name, [2]float64{r.Low, r.High}
	}
	values := func(v [2]float64) Object[Number] {
		return Object[Number]{{data.Varied[0], Number(v[0])}, {data.Varied[1], Number(v[1])}}
	}
	data.Curves = lists.Map(p.Curves, func(c branch.Curve) planeCurveData {
		curve := planeCurveData{c.Type, c.Kind, nil, c.Threshold, namesOf(compartmentsAt(p.Model, c.Invaders)), c.Points}
		if c.Direction != "" {
			curve.Direction = &c.Direction
		}
		return curve
	})
	data.Points = lists.Map(p.Points, func(point branch.PlanePoint) planePointData {
		return planePointData{point.Type, values(point.Values), ByCompartment(p.Model, Numbers(point.State))}
	})
	data.Regions = lists.Map(p.Regions, func(r branch.Region) regionData {
		return regionData{r.Behaviour, r.Share, values(r.At), r.Endemic, r.Stable}
	})
	return data
}

// PlaneFigure draws a diagram in two parameters.
func PlaneFigure(p *branch.Plane) figure.Plane {
	names := typeset.For(p.Model)
	var drawn figure.Plane
	for k, r := range p.Ranges {
		drawn.Axes[k], drawn.Ranges[k] = figure.Axis{Label: canvas.Formula(names, rangeSymbol(r.Varied)), Log: r.Log}, [2]float64{r.Low, r.High}
	}
	drawn.Cells = lists.Map(p.Cells, func(column []int) []string {
		return lists.Map(column, func(region int) string { return string(p.Regions[region].Behaviour) })
	})
	for _, c := range p.Curves {
		kind := string(c.Type)
		if c.Threshold {
			kind = "threshold"
		} else if c.Type == branch.Hopf && c.Direction != "" {
			kind += "-" + string(c.Direction)
		}
		along := func(k int) []float64 {
			return lists.Map(c.Points, func(values [2]float64) float64 { return values[k] })
		}
		drawn.Borders = append(drawn.Borders, figure.Border{Kind: kind, Curve: figure.Curve{X: along(0), Y: along(1)}})
	}
	drawn.Points = lists.Map(p.Points, func(point branch.PlanePoint) figure.SpecialPoint {
		return figure.SpecialPoint{Kind: string(point.Type), X: point.Values[0], Y: point.Values[1]}
	})
	return drawn
}
