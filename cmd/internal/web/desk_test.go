package web

import (
	"fmt"
	"math/rand/v2"
	"os"
	"path/filepath"
	"strings"
	"testing"

	"github.com/chromedp/chromedp"
	"github.com/chromedp/chromedp/kb"

	"github.com/epi-lang/epi/dsl"
	"github.com/epi-lang/epi/models"
	"github.com/epi-lang/epi/numeric"
	"github.com/epi-lang/epi/parser"
)

// settle waits until no file is being read or written, and every result answers what is on screen.
func (p tab) settle() {
	p.Helper()
	p.await(`document.body.ariaBusy === "false" && !document.querySelector("[aria-busy=true]")`)
}

func (p tab) click(selector string) {
	p.Helper()
	p.value(fmt.Sprintf("document.querySelector(%q).click()", selector))
}

func (p tab) fill(selector, text, event string) {
	p.Helper()
	p.value(fmt.Sprintf("((field) => (field.value = %q, field.dispatchEvent(new Event(%q))))(document.querySelector(%q))", text, event, selector))
}

func (p tab) text() string { return p.value(`document.querySelector("#text").value`) }

func (p tab) add(line string) {
	p.Helper()
	p.fill("#text", p.text()+line, "input")
}

func (p tab) undo() {
	p.value(`document.querySelector("#text").focus()`)
	p.press("z", chromedp.ModifierCtrl)
}

const betaBox = "input[name=beta] + input"

// expectOwnResults holds the R0 on screen against the text and the box of beta on screen.
func (p tab) expectOwnResults() {
	p.Helper()
	m, _ := parser.Parse("page", []byte(p.text()))
	if stale := p.value(`!document.querySelector("#stale").hidden`) == "true"; stale != (m == nil) {
		p.Fatalf("the page calls the results stale: %v, for\n%s", stale, p.text())
	} else if stale {
		return
	}
	changes, err := parser.Assignments(m, "beta="+p.value(fmt.Sprintf("document.querySelector(%q).value", betaBox)))
	if err != nil {
		p.Fatal(err)
	}
	numbers, err := numeric.Solve(p.ctx, m.With(changes...))
	if err != nil {
		p.Fatal(err)
	}
	if shown, want := p.value(`document.querySelector("#threshold").textContent`), fmt.Sprintf("%.6g", numbers.R0.Value); !strings.Contains(shown, want) {
		p.Fatalf("R0 is %s, and the page says %q", want, shown)
	}
}

// history is what a desk must hold: its texts, each with the file that it was edited from.
type history struct{ texts, bases []string }

func (h *history) push(text, base string) {
	h.texts, h.bases = append(h.texts, text), append(h.bases, base)
}
func (h *history) text() string { return h.texts[len(h.texts)-1] }
func (h *history) base() string { return h.bases[len(h.bases)-1] }

func (h *history) load(file string) {
	if h.text() != file || h.base() != file {
		h.push(file, file)
	}
}

func (h *history) saved() {
	old, text := h.base(), h.text()
	for i, base := range h.bases {
		if base == old {
			h.bases[i] = text
		}
	}
}

func TestRandomWorkLosesNoTextAndShowsNoStrangersResults(t *testing.T) {
	model := modelFile(t, sir)
	p, random := openTab(t, model), rand.New(rand.NewPCG(20, 1))
	files, desks, open := map[string]string{"": sir}, map[string]*history{}, ""
	for _, name := range []string{"sir", "sveit"} {
		source, _ := models.Source(name)
		files[name] = string(source)
	}
	for name, text := range files {
		desks[name] = &history{[]string{text}, []string{text}}
	}
	p.settle()
	for step := range 90 {
		desk := desks[open]
		switch action := random.IntN(10); {
		case action < 2:
			line := []string{"\n# note %d\n", "\n# more %d\n", "\nmistake %d\n"}[random.IntN(3)]
			p.add(fmt.Sprintf(line, step))
			desk.push(desk.text()+fmt.Sprintf(line, step), desk.base())
		case action < 4:
			if p.undo(); len(desk.texts) > 1 {
				desk.texts, desk.bases = desk.texts[:len(desk.texts)-1], desk.bases[:len(desk.bases)-1]
			}
		case action == 4:
			open = []string{"", "", "sir", "sveit"}[random.IntN(4)]
			if p.fill("#open", open, "change"); desks[open].text() == desks[open].base() {
				desks[open].load(files[open])
			}
		case action == 5 && desk.text() != desk.base():
			p.click("#revert")
			desk.load(files[open])
		case action == 6:
			files[""] = fmt.Sprintf("%s\n# elsewhere %d\n", sir, step)
			write(t, model.Path, files[""])
		case action < 9 && open == "":
			p.click("#save")
			p.click("#save")
			p.settle()
			conflict := desk.base() != files[""]
			if shown := p.value(`!document.querySelector("#conflict").hidden`); shown != fmt.Sprint(conflict) {
				t.Fatalf("step %d: a conflict is shown: %s", step, shown)
			} else if !conflict {
				files[""] = desk.text()
				desk.saved()
			}
		case p.value(`document.querySelector("#values").disabled`) == "false":
			p.fill(betaBox, fmt.Sprintf("%d/70", 1+random.IntN(60)), "input")
		}
		if p.settle(); p.text() != desks[open].text() || read(t, model.Path) != files[""] {
			t.Fatalf("step %d: the page holds\n%s\nfor\n%s\nand the file\n%s", step, p.text(), desks[open].text(), read(t, model.Path))
		}
		p.expectOwnResults()
	}
}

func TestEachResultAndDraftHasOneOwner(t *testing.T) {
	source, _ := models.Source("sis-imperfect-vaccine")
	first := openTab(t, modelFile(t, string(source)))
	step := func(name string, run func(p tab)) {
		t.Run(name, func(t *testing.T) {
			first.settle()
			run(tab{t, first.ctx, first.downloads})
		})
	}
	step("proofs follow the boxes", func(p tab) {
		p.fill("input[name=gamma] + input", "0.001", "input")
		p.click("#prove")
		p.shows("#proofs", "0.001122")
	})
	step("a scenario is added once", func(p tab) {
		p.await(`!document.querySelector("#keep").disabled`)
		p.value(`["keep", "keep"].forEach((id) => document.getElementById(id).onclick())`)
		if strings.Count(p.text(), "scenario trial") != 1 {
			p.Fatal(p.text())
		}
		p.click("#reset")
	})
	step("a box says why it is refused", func(p tab) {
		for typed, why := range map[string]string{"0,02": "comma", "-1": "beta", "": "needs a value"} {
			p.fill(betaBox, typed, "input")
			p.shows(betaBox+" + small", why)
			p.shows("#threshold", "the box of beta")
		}
		p.fill(betaBox, "0.05", "input")
		p.tabTo(betaBox)
		p.press(kb.ArrowUp)
		p.await(fmt.Sprintf(`document.querySelector(%q).value === "0.051"`, betaBox))
	})
	step("the trajectory and the working follow the choices", func(p tab) {
		p.value(`((field) => (field.value = "beta=0.04,0.06", field.dispatchEvent(new Event("input", {bubbles: true}))))(document.querySelector("[name=vary]"))`)
		p.shows("#trajectory", "β = 0.06")
		p.click("#steps")
		p.shows("#derivation", "partial derivatives that are not zero")
		p.fill("#format", "docx", "change")
		p.click("#report")
		p.click("#figure")
		for name, start := range map[string]string{"mine.docx": "PK", "mine.pdf": "%PDF"} {
			p.eventually(name, func() bool {
				content, _ := os.ReadFile(filepath.Join(p.downloads, name))
				return strings.HasPrefix(string(content), start)
			})
		}
	})
	step("a mistake ends the wait for proofs", func(p tab) {
		p.add("\nmistake")
		p.click("#prove")
		p.shows("#proofs", "has mistakes")
	})
	step("another tab leaves the draft alone", func(p tab) {
		ctx, stop := chromedp.NewContext(p.ctx)
		defer stop()
		second := tab{p.TB, ctx, ""}
		second.do(chromedp.Navigate(p.value("location.href")))
		second.settle()
		second.add("\n# second")
		second.click("#revert")
		second.settle()
		second.await(`Object.values(localStorage).some((draft) => draft.includes("mistake"))`)
	})
	step("a switch that fails changes nothing", func(p tab) {
		p.value(`window.fetch = () => Promise.reject(new Error())`)
		p.fill("#open", "sir", "change")
		p.shows("#status", "cannot reach")
		p.await(`document.querySelector("#open").value === "" && document.querySelector("#text").value.endsWith("mistake")`)
	})
}

func TestBoxesApplyToEveryScenarioAsSetDoes(t *testing.T) {
	m, _ := parser.Parse("m", []byte(sir+"\nscenario other: gamma = 0.5\n"))
	moved, err := question{Scenario: "other", Typed: map[string]string{"beta": "1/70"}}.applyTo(m)
	value := func(name string) float64 { return moved.Lookup(name).Eval(dsl.Point{Parameters: moved.Values()}) }
	if err != nil || value("beta") != 1.0/70 || value("gamma") != 0.5 {
		t.Fatal(moved.Values(), err)
	}
}
