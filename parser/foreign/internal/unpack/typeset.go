package unpack

import (
	"html"
	"regexp"
	"strings"
	"unicode"
	"unicode/utf8"

	"github.com/epi-lang/epi/dsl/lists"
	"github.com/epi-lang/epi/parser/internal/syntax"
)

var (
	mapleSigns = strings.NewReplacer("&coloneq;", ":=", "&Assign;", ":=", "&uminus0;", "-", "&minus;", "-", "&sdot;", "*", "&InvisibleTimes;", " ",
		"&ApplyFunction;", "", "&DifferentialD;", "d", "&PartialD;", "d", "&ExponentialE;", "exp(1)", "&rarr;", "->", "&srarr;", "->", "&le;", "<=", "&ge;", ">=",
		"&ne;", "<>", "&prime;", "'", "&times;", "*", "&pi;", "Pi", "&ImaginaryI;", "I")
	derivative = regexp.MustCompile(`^\s*d\s*(.*)$`)
	keywords   = regexp.MustCompile(`^(and|or|not|if|then|elif|else|fi|for|from|to|by|while|do|od|end|in|proc|local|global|return|union|read|mod)$`)
	applied    = regexp.MustCompile(`^\s*([\pL\d_]+(?:\[[^\]]*\])?\(\w+\))`)
)

// A typesetter writes Maple's two-dimensional input on one line.
type typesetter struct{ budget int }

func oneLine(b *box) string { return (&typesetter{budget: 200_000}).write(b, 0) }

// shown lists a call's arguments that are not attributes, and gives the attribute with a name.
func (b *box) shown() []*box {
	return lists.Filter(b.parts[1].parts, func(p *box) bool { return p.kind != '/' })
}

func (b *box) attribute(name, fallback string) string {
	for _, p := range b.parts[1].parts {
		if p.kind == '/' && len(p.parts) == 2 && p.parts[0].text == name {
			return mapleText(p.parts[1].text)
		}
	}
	return fallback
}

func mapleText(text string) string {
	text = html.UnescapeString(mapleSigns.Replace(text))
	if first, _ := utf8.DecodeRuneInString(text); unicode.IsLetter(first) {
		return syntax.NormalName(text)
	}
	return text
}

func (t *typesetter) write(b *box, depth int) string {
	if t.budget--; t.budget < 0 || depth > maxXMLDepth || b.kind != 'Q' && (b.kind != '-' || len(b.parts) != 2) {
		return unreadable
	} else if b.kind == 'Q' {
		t.budget -= len(b.text) / 8
		return mapleText(b.text)
	}
	parts := make([]string, 0, 2)
	for _, p := range b.shown() {
		parts = append(parts, t.write(p, depth+1))
	}
	switch kind := b.parts[0].text; {
	case kind == "mi" || kind == "mn" || kind == "mo":
		return strings.Join(parts, "")
	case kind == "ms":
		return `"` + strings.Join(parts, "") + `"`
	case kind == "mspace" && b.attribute("linebreak", "") == "newline":
		return "\n"
	case kind == "mspace":
		return " "
	case kind == "mrow" || kind == "mstyle":
		return row(parts)
	case kind == "mfenced":
		return b.attribute("open", "(") + strings.Join(parts, ",") + b.attribute("close", ")")
	case kind == "msqrt":
		return "sqrt(" + row(parts) + ")"
	case kind == "mtext":
		return strings.Join(parts, "")
	case len(parts) != 2:
	case kind == "mfrac":
		return fraction(parts[0], parts[1])
	case kind == "msub" && b.attribute("msemantics", "") == "atomic":
		return strings.TrimSpace(parts[0]) + "__" + strings.TrimSpace(parts[1])
	case kind == "msub":
		return parts[0] + "[" + parts[1] + "]"
	case kind == "msup" && strings.TrimSpace(parts[1]) == "'":
		return parts[0] + "'"
	case kind == "msup":
		return parts[0] + "^(" + parts[1] + ")"
	case kind == "mover" && strings.TrimSpace(parts[1]) == ".":
		return "D(" + parts[0] + ")"
	}
	return unreadable
}

// operatorMark stands for d/dt until the row shows what it applies to.
const operatorMark = "\x01"

func fraction(top, bottom string) string {
	of, by := derivative.FindStringSubmatch(top), derivative.FindStringSubmatch(bottom)
	switch {
	case of == nil || by == nil || strings.TrimSpace(by[1]) != "t":
		return " ((" + top + ")/(" + bottom + "))"
	case strings.TrimSpace(of[1]) == "":
		return operatorMark
	}
	return "diff(" + of[1] + ", t)"
}

var (
	endsValue   = regexp.MustCompile(`([\pL\d_]+|[)\]])(\s*)$`)
	startsValue = regexp.MustCompile(`^(\s*)([\pL\d_]+|\()`)
)

// row joins its parts, with a * where two values stand side by side, as that means a product here.
func row(parts []string) string {
	var out strings.Builder
	for i, part := range parts {
		written := out.String()
		before, after := endsValue.FindStringSubmatch(written[max(0, len(written)-40):]), startsValue.FindStringSubmatch(part)
		if before != nil && after != nil && !keywords.MatchString(before[1]) && !keywords.MatchString(after[2]) && !strings.Contains(before[2], "\n") {
			spaced, afterNumber := before[2]+after[1] != "", strings.Trim(before[1], "0123456789") == ""
			if spaced || after[2] != "(" && (afterNumber != (strings.Trim(after[2], "0123456789") == "") && afterNumber || before[1] == ")" || before[1] == "]") {
				out.WriteString("*")
			}
		}
		if rest := strings.Join(parts[i+1:min(i+6, len(parts))], ""); strings.TrimSpace(part) == operatorMark && applied.MatchString(unbracket(rest)) {
			tail := row(parts[i+1:])
			if target := applied.FindStringSubmatch(unbracket(tail)); target != nil {
				return written + "diff(" + target[1] + ", t)" + unbracket(tail)[len(target[0]):]
			}
		}
		out.WriteString(part)
	}
	return out.String()
}

var bracketedCall = regexp.MustCompile(`^\s*\(\s*([\pL\d_]+(?:\[[^\]]*\])?\(\w+\))\s*\)`)

// unbracket takes the brackets off a leading (S(t)).
func unbracket(text string) string { return bracketedCall.ReplaceAllString(text, "$1") }
