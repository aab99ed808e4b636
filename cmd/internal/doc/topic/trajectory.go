package topic

import (
	"cmp"
	"fmt"
	"strconv"
	"strings"

	"github.com/epi-lang/epi/cmd/internal/batch/design"
	"github.com/epi-lang/epi/cmd/internal/doc"
	"github.com/epi-lang/epi/cmd/internal/figure"
	"github.com/epi-lang/epi/cmd/internal/figure/portray"
	"github.com/epi-lang/epi/dsl/prose"
)

// Drawn is the choices of a trajectory, as they were typed.
type Drawn struct {
	Show    string `json:"show"`
	Vary    string `json:"vary"`
	Line    string `json:"line"`
	Compare bool   `json:"compare"`
	Log     bool   `json:"log"`

	XLabel   string `json:"xlabel"`
	YLabel   string `json:"ylabel"`
	Width    string `json:"width"`
	Height   string `json:"height"`
	FontSize string `json:"fontSize"`
	Sans     bool   `json:"sans"`
	Colors   string `json:"colors"`
}

// Look is how the figure is to be finished.
func (d Drawn) Look() (look figure.Options, err error) {
	look = figure.Options{XLabel: d.XLabel, YLabel: d.YLabel, Sans: d.Sans}
	for i, typed := range []string{d.Width, d.Height, d.FontSize} {
		if *[]*float64{&look.Width, &look.Height, &look.FontSize}[i], err = strconv.ParseFloat(cmp.Or(strings.TrimSpace(typed), "0"), 64); err != nil {
			return look, fmt.Errorf("the size %q is no number", typed)
		}
	}
	look.Colors, err = figure.ParseColors(strings.FieldsFunc(d.Colors, func(r rune) bool { return r == ',' || r == ' ' }))
	return look, err
}

// Trajectory is the figure that the study's Drawn asks for.
func Trajectory(s *Study) (drawn portray.Paths, remarks []prose.Note, err error) {
	options, first := portray.Options{Until: s.Until, Log: s.Drawn.Log}, *s
	if options.Show, err = portray.Columns(s.Model, "Show", s.Drawn.Show); err != nil {
		return drawn, nil, err
	}
	if s.Drawn.Vary != "" {
		axis, err := design.ParseAxis(s.Model, s.Drawn.Vary)
		if err == nil {
			first.Model, err = options.Vary(s.Model, axis)
		}
		if err != nil {
			return drawn, nil, err
		}
	} else if s.Drawn.Compare {
		options.Others = s.Scenarios
	}
	if drawn, remarks, err = first.trajectories(options); err == nil && s.Drawn.Line != "" {
		err = drawn.AddLine(s.Model, s.Drawn.Line)
	}
	return drawn, remarks, err
}

func trajectoryPanel(s *Study) (Panels, error) {
	drawn, remarks, err := Trajectory(s)
	if err != nil {
		return nil, err
	}
	look, err := s.Drawn.Look()
	if err != nil {
		return nil, err
	}
	look.Title, look.Width = "The compartments through time", cmp.Or(look.Width, s.Width)
	svg, err := figure.Render(drawn.Lines, look)
	return Panels{"trajectory": {doc.Figure{SVG: svg}, doc.Say(remarks...)}}, err
}
