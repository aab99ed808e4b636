package syntax

import (
	"strings"

	"github.com/alecthomas/participle/v2/lexer"

	"github.com/epi-lang/epi/parser/internal/diag"
)

// The shapes that a statement can have after its opening word. Each has a
// grammar, and a body for what it says beyond its Items.

// TextStatement is the body of: model "SIR".
type TextStatement struct {
	*Statement
	Quoted Token
}

type textGrammar struct {
	Text lexer.Token `parser:"@String"`
}

var quoted = newShape(func(b *builder, g *textGrammar) Body { return &TextStatement{b.Statement, b.token(g.Text)} })

// Lists such as "S, I" and "a = 1 in (0, 2), b" have only Items. They are read alike, and mended differently.
var names, assignments = newShape((*builder).items), newShape((*builder).items)

// FormulaStatement is the body of: assume a > b, c > 0. It is also that of an
// event, whose triggers are the formulas and whose changes are the Items.
type FormulaStatement struct {
	*Statement
	Qualified bool // the kind's qualifier comes first
	Formulas  []*Node
}

type formulasGrammar struct {
	Qualified bool       `parser:"@Qualifier?"`
	Formulas  []*formula `parser:"@@ (',' @@)*"`
}

type eventGrammar struct {
	Triggers []*formula `parser:"@@ (',' @@)* ':'"`
	Changes  *itemList  `parser:"@@"`
}

var (
	formulas   = newShape(func(b *builder, g *formulasGrammar) Body { return b.formulas(g.Qualified, g.Formulas...) })
	oneFormula = newShape(func(b *builder, g *formula) Body { return b.formulas(false, g) })
	event      = newShape(func(b *builder, g *eventGrammar) Body {
		b.items(g.Changes)
		return b.formulas(false, g.Triggers...)
	})
)

func (b *builder) formulas(qualified bool, list ...*formula) Body {
	body := &FormulaStatement{Statement: b.Statement, Qualified: qualified}
	for _, f := range list {
		body.Formulas = append(body.Formulas, b.root(b.formula(f)))
	}
	return body
}

// IndexStatement is the body of: index age = child, 1..3. Its one item is the index.
type IndexStatement struct {
	*Statement
	Labels []*Node
}

type labelRange struct {
	From *formula `parser:"@@"`
	To   *formula `parser:"('..' @@)?"`
}

type indexGrammar struct {
	Name        lexer.Token   `parser:"@Word '='"`
	Labels      []*labelRange `parser:"@@ (',' @@)*"`
	Description *lexer.Token  `parser:"@String?"`
}

var labels = newShape(func(b *builder, g *indexGrammar) Body {
	body := &IndexStatement{Statement: b.Statement}
	b.Items = []Item{{Target: b.root(b.leaf(Name, g.Name)), Description: b.optional(g.Description)}}
	for _, label := range g.Labels {
		node := b.formula(label.From)
		if to := b.formula(label.To); to != nil {
			node = &Node{Form: Interval, Args: []*Node{node, to}, Span: diag.Join(node.Span, to.Span)}
		}
		body.Labels = append(body.Labels, b.root(node))
	}
	return body
})

// ScenarioStatement is the body of: scenario lockdown: beta = 0.2.
type ScenarioStatement struct {
	*Statement
	Name Token
}

type scenarioGrammar struct {
	Name    lexer.Token `parser:"@Word ':'"`
	Changes *itemList   `parser:"@@?"`
}

var scenario = newShape(func(b *builder, g *scenarioGrammar) Body {
	b.items(g.Changes)
	return &ScenarioStatement{b.Statement, b.token(g.Name)}
})

// ClaimStatement is the body of: claim with lockdown at dfe: stable when R0 < 1.
type ClaimStatement struct {
	*Statement
	Scenario, Place Token
	Claimed, When   *Node
}

type claimOption struct {
	Scenario *lexer.Token `parser:"  'with' @(Word | Keyword | Operator)"`
	At       *lexer.Token `parser:"| 'at' @Word"`
}

type claimGrammar struct {
	Options []*claimOption `parser:"@@* ':'"`
	Claimed *formula       `parser:"@@"`
	When    *formula       `parser:"('when' @@)?"`
}

var claim = newShape(func(b *builder, g *claimGrammar) Body {
	body := &ClaimStatement{Statement: b.Statement, Claimed: b.root(b.formula(g.Claimed)), When: b.root(b.formula(g.When))}
	for _, option := range g.Options {
		field, given := &body.Scenario, option.Scenario
		if given == nil {
			field, given = &body.Place, option.At
		}
		if field.Kind != 0 {
			b.log.Add(diag.BadClaim, b.token(*given).Span, "a claim is about one scenario and one equilibrium")
		}
		*field = b.token(*given)
	}
	return body
})

// FlowStatement is the body of: S -> I : rate. An end is nil for the outside.
type FlowStatement struct {
	*Statement
	From, To, Rate *Node
	Arrow          Token
}

type flowGrammar struct {
	From  *reference  `parser:"@@?"`
	Arrow lexer.Token `parser:"@('->' | '=>')"`
	To    *reference  `parser:"@@? ':'"`
	Rate  *formula    `parser:"@@"`
}

var flow = newShape(func(b *builder, g *flowGrammar) Body {
	return &FlowStatement{b.Statement, b.root(b.reference(g.From)), b.root(b.reference(g.To)), b.root(b.formula(g.Rate)), b.token(g.Arrow)}
})

// EquationStatement is the body of: dS/dt = rate.
type EquationStatement struct {
	*Statement
	Target, Rate *Node
}

type equationGrammar struct {
	Target *reference `parser:"@@"`
	Primed bool       `parser:"( @\"'\" | '/' 'dt' ) '='"`
	Rate   *formula   `parser:"@@"`
}

var equation = newShape(func(b *builder, g *equationGrammar) Body {
	target := b.root(b.reference(g.Target))
	if !g.Primed {
		target.Text = strings.TrimPrefix(target.Text, "d")
		target.At.Column++
		target.Span.Column++
	}
	return &EquationStatement{b.Statement, target, b.root(b.formula(g.Rate))}
})
