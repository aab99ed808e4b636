package canvas

import (
	"image/color"

	"gonum.org/v1/plot/vg"
)

// Look is how a drawing is finished, whatever it shows. The zero Look changes nothing.
type Look struct {
	Zoom         float64 // enlarges lengths, lines and letters alike
	Sans         bool
	DecimalComma bool
	Colors       map[color.RGBA]color.RGBA // replacements
}

// SetLook applies to all that is drawn after it.
func (c *Canvas) SetLook(look Look) {
	c.look = look
	c.Scale(float64(c.zoom()), float64(c.zoom()))
}

func (c *Canvas) zoom() vg.Length {
	if c.look.Zoom == 0 {
		return 1
	}
	return vg.Length(c.look.Zoom)
}

func (c *Canvas) finishedPen() pen {
	finished := pen{color: c.finishedColor(), width: c.pen.width * c.zoom()}
	for _, dash := range c.dashes {
		finished.dashes = append(finished.dashes, dash*c.zoom())
	}
	return finished
}

func (c *Canvas) finishedColor() color.RGBA {
	if chosen, ok := c.look.Colors[c.color]; ok {
		return chosen
	}
	return c.color
}
