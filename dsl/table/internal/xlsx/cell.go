package xlsx

import (
	"fmt"
	"regexp"
	"strconv"
	"strings"
)

type cell struct {
	Place   string   `xml:"r,attr"`
	Kind    string   `xml:"t,attr"`
	Style   int      `xml:"s,attr"`
	Formula *string  `xml:"f"`
	Value   string   `xml:"v"`
	Inline  richText `xml:"is"`
}

// text is what a cell holds: every digit of a number, and no number for a date or for a formula without its result.
func (b *Book) text(c cell) (string, error) {
	value := strings.TrimSpace(c.Value)
	switch {
	case c.Kind == "inlineStr":
		return c.Inline.String(), nil
	case c.Kind == "str":
		return unescape(c.Value), nil
	case c.Formula != nil && (value == "" || value == "0" && b.uncalculated):
		return "=" + *c.Formula, nil
	case value == "":
		return "", nil
	case c.Kind == "s":
		index, err := strconv.Atoi(value)
		if err != nil || index < 0 || index >= len(b.strings) {
			return "", fmt.Errorf("the text of the cell %.12q is missing", c.Place)
		}
		return b.strings[index], nil
	case c.Kind == "b" && (value == "0" || value == "false"):
		return "FALSE", nil
	case c.Kind == "b":
		return "TRUE", nil
	case c.Kind == "" || c.Kind == "n":
		return b.number(value, c.Style), nil
	}
	return value, nil // an error such as #DIV/0!, or an ISO date
}

// richText is plain, or made of runs in different fonts.
type richText struct {
	Plain string `xml:"t"`
	Runs  []struct {
		Text  string `xml:"t"`
		Place struct {
			Value string `xml:"val,attr"`
		} `xml:"rPr>vertAlign"`
	} `xml:"r"`
}

var raised = strings.NewReplacer("-", "⁻", "−", "⁻", "–", "⁻", "0", "⁰", "1", "¹", "2", "²", "3", "³", "4", "⁴", "5", "⁵", "6", "⁶", "7", "⁷", "8", "⁸", "9", "⁹")

// String keeps raised digits raised, or 10⁵ would be 105.
func (t richText) String() string {
	var text strings.Builder
	text.WriteString(t.Plain)
	for _, run := range t.Runs {
		if run.Place.Value == "superscript" {
			run.Text = raised.Replace(unescape(run.Text))
		}
		text.WriteString(run.Text)
	}
	return unescape(text.String())
}

func (b *Book) readStrings(part string) error {
	shared, err := decode[struct {
		Items []richText `xml:"si"`
	}](b, part)
	for _, item := range shared.Items {
		b.strings = append(b.strings, item.String())
	}
	return err
}

var escape = regexp.MustCompile(`_x[[:xdigit:]]{4}_`)

// unescape restores what XML cannot hold, such as _x000D_ for a carriage return.
func unescape(text string) string {
	if !strings.Contains(text, "_x") {
		return text
	}
	return escape.ReplaceAllStringFunc(text, func(code string) string {
		letter, _ := strconv.ParseUint(code[2:6], 16, 16) // the pattern has checked it
		return string(rune(letter))
	})
}
