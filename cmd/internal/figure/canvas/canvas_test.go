package canvas

import (
	"bytes"
	"encoding/xml"
	"image"
	"math"
	"os"
	"os/exec"
	"path/filepath"
	"strings"
	"testing"

	"gonum.org/v1/plot/vg"

	"github.com/epi-lang/epi/cmd/internal/tooltest"
	"github.com/epi-lang/epi/dsl"
)

const hostile = `\input{x} 50% </script> & "q" $_#`

func sample(t *testing.T, format Format) []byte {
	t.Helper()
	c, err := New(format, 300, 60, hostile+"\x00😀")
	if err != nil {
		t.Fatal(err)
	}
	c.Write(Words(hostile), Placement{At: vg.Point{X: 20, Y: 40}, Size: 10})
	c.Write(Join(Name(nil, "beta1"), Words(" \x1b😀")), Placement{At: vg.Point{X: 20, Y: 10}, Size: 10})
	c.Stroke(Path([]vg.Point{{}, {X: 300}}))
	picture, err := c.Bytes()
	if err != nil {
		t.Fatal(err)
	}
	return picture
}

// run skips the test if the tool is missing, unless CI=true.
func run(t *testing.T, folder, tool string, args ...string) string {
	t.Helper()
	tooltest.Need(t, tool)
	command := exec.CommandContext(t.Context(), tool, args...)
	command.Dir = folder
	out, err := command.CombinedOutput()
	if err != nil {
		t.Fatalf("%s: %v\n%s", tool, err, out)
	}
	return string(out)
}

func save(t *testing.T, name string, content []byte) (folder string) {
	t.Helper()
	folder = t.TempDir()
	if err := os.WriteFile(filepath.Join(folder, name), content, 0o644); err != nil {
		t.Fatal(err)
	}
	return folder
}

func TestTextStaysTextInSVG(t *testing.T) {
	var svg struct {
		Title string   `xml:"title"`
		Texts []string `xml:"g>text"`
	}
	if err := xml.Unmarshal(sample(t, SVG), &svg); err != nil || svg.Title != hostile+"😀" || len(svg.Texts) != 2 || svg.Texts[0] != hostile || svg.Texts[1] != "β1 😀" {
		t.Errorf("got %q and error %v", svg, err)
	}
}

func TestPDFHasRealGreekLetters(t *testing.T) {
	text := run(t, save(t, "a.pdf", sample(t, PDF)), "pdftotext", "a.pdf", "-")
	if !strings.Contains(text, hostile) || !strings.Contains(text, "β") {
		t.Errorf("the PDF reads %q", text)
	}
}

func TestTikZCompilesWithItsTextIntact(t *testing.T) {
	folder := save(t, "a.tex", []byte(`\documentclass{article}\usepackage{tikz}\begin{document}`+string(sample(t, TikZ))+`\end{document}`))
	run(t, folder, "pdflatex", "-halt-on-error", "-no-shell-escape", "a.tex")
	if text := run(t, folder, "pdftotext", "a.pdf", "-"); !strings.Contains(text, "input{x} 50% </script> &") {
		t.Errorf("the page reads %q", text)
	}
}

func TestThinningStaysWithinItsTolerance(t *testing.T) {
	var line []vg.Point
	for i := range 5000 {
		line = append(line, vg.Point{X: vg.Length(i) / 10, Y: vg.Length(40 * math.Sin(float64(i)/200))})
	}
	line[2345].Y++ // a spike of one point must survive
	kept := thinned(line)
	if len(kept) > len(line)/10 {
		t.Errorf("%d of %d points are kept", len(kept), len(line))
	}
	for _, p := range line {
		for len(kept) > 2 && kept[1].X < p.X {
			kept = kept[1:]
		}
		if d := distanceToSegment(p, kept[0], kept[1]); d > tolerance {
			t.Fatalf("%v is %v from the thinned line", p, d)
		}
	}
}

func TestTransformsCompose(t *testing.T) {
	c, _ := New(SVG, 10, 10, "")
	c.Push()
	c.Translate(vg.Point{X: 1, Y: 2})
	c.Rotate(math.Pi / 2)
	c.Scale(2, 3)
	if got := c.transformed(vg.Point{X: 1, Y: 1}); Decimal(got.X) != "-2" || Decimal(got.Y) != "4" {
		t.Errorf("(1, 1) went to %v", got)
	}
	if c.Pop(); c.transformed(vg.Point{X: 1, Y: 1}) != (vg.Point{X: 1, Y: 1}) {
		t.Error("Pop did not undo the transforms")
	}
}

func TestDotsKeepTheirLengthInPNG(t *testing.T) {
	c, _ := New(PNG, 300, 10, "")
	c.SetLineWidth(2)
	c.SetLineDash([]vg.Length{1, 2}, 0)
	c.Stroke(Path([]vg.Point{{Y: 5}, {X: 300, Y: 5}}))
	encoded, _ := c.Bytes()
	picture, _, err := image.Decode(bytes.NewReader(encoded))
	if err != nil {
		t.Fatal(err)
	}
	size, ink := picture.Bounds().Size(), 0.0
	for x := range size.X {
		red, _, _, _ := picture.At(x, size.Y/2).RGBA()
		ink += (1 - float64(red)/0xffff) / float64(size.X)
	}
	if math.Abs(ink-1.0/3) > 0.03 {
		t.Errorf("%.2f of the line is ink, want a third", ink)
	}
}

func TestTeXSetsOnlyWhatWasMeasured(t *testing.T) {
	label := Formula(nil, dsl.Node(dsl.OpSum, dsl.Symbol("b"), dsl.Symbol("age"), dsl.Symbol("I[b]")))
	if label.String() != "Σb Ib" || label.TeX() != `$\sum_{b} I_b$` {
		t.Errorf("got %s and %s", label, label.TeX())
	}
}
