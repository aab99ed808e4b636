package figure

import (
	"fmt"
	"image/color"
	"strconv"
	"strings"

	"golang.org/x/image/colornames"

	"github.com/epi-lang/epi/cmd/internal/figure/canvas"
	"github.com/epi-lang/epi/dsl/prose"
)

// ParseColors reads names that SVG knows, or codes such as #0072B2.
func ParseColors(texts []string) (colors []color.RGBA, err error) {
	colors = make([]color.RGBA, len(texts))
	for i := 0; i < len(texts) && err == nil; i++ {
		colors[i], err = parseColor(texts[i])
	}
	return colors, err
}

// parseColor reads one of those.
func parseColor(text string) (color.RGBA, error) {
	text = strings.ToLower(strings.TrimSpace(text))
	if named, ok := colornames.Map[text]; ok {
		return named, nil
	}
	digits := strings.TrimPrefix(text, "#")
	code, err := strconv.ParseUint(digits, 16, 32)
	if err != nil || len(digits) != 6 {
		return color.RGBA{}, fmt.Errorf("%q is no colour; give a name such as navy, or a code such as #0072B2", text)
	}
	return rgb(uint32(code)), nil
}

// look is the author's choices, for the canvas.
func (o Options) look() (canvas.Look, error) {
	const smallest, largest = 5, 40 // points
	look := canvas.Look{Sans: o.Sans, DecimalComma: o.Language == prose.Indonesian, Zoom: 1, Colors: map[color.RGBA]color.RGBA{}}
	if o.FontSize != 0 {
		if look.Zoom = o.FontSize / labelSize.Points(); !(o.FontSize >= smallest && o.FontSize <= largest) {
			return look, fmt.Errorf("a figure's letters must be from %d to %d points, not %g", smallest, largest, o.FontSize)
		}
	}
	if len(o.Colors) > len(palette) {
		return look, fmt.Errorf("a figure has at most %d colours", len(palette))
	}
	for i, chosen := range o.Colors {
		look.Colors[palette[i]] = chosen
	}
	return look, nil
}

// relabel puts the author's own words on the axes.
func (s sheet) relabel(o Options) {
	for _, p := range s.panels {
		if o.XLabel != "" {
			p.x.Label = canvas.Words(o.XLabel)
		}
		if o.YLabel != "" && len(s.panels) == 1 {
			p.y.Label = canvas.Words(o.YLabel)
		}
	}
}

// letter heads each of several panels with (a), (b) and so on.
func (s sheet) letter() {
	for i, p := range s.panels {
		if len(s.panels) > 1 {
			p.title = canvas.Join(canvas.Words(fmt.Sprintf("(%c) ", 'a'+i%26)), p.title)
		}
	}
}
