package paper

import (
	"regexp"
	"slices"
	"strings"

	"github.com/epi-lang/epi/dsl/lists"
	"github.com/epi-lang/epi/dsl/table"
	"github.com/epi-lang/epi/parser/internal/syntax"
)

var (
	tabular   = regexp.MustCompile(`(?s)\\begin\{(?:tabular[x*y]?|longtable|tblr|xltabular)\}(.*?)\\end\{(?:tabular[x*y]?|longtable|tblr|xltabular)\}`)
	rowEnd    = regexp.MustCompile(`\\\\(?:\[[^\]]*\])?|\\tabularnewline`)
	ruling    = regexp.MustCompile(`\\(?:hline|toprule|midrule|bottomrule|endhead|endfirsthead|endfoot|endlastfoot|addlinespace|raggedright|centering|noalign\{[^{}]*\}|caption\{[^{}]*\})`)
	pipeRule  = regexp.MustCompile(`^[\s|:+-]+$`)
	spanning  = regexp.MustCompile(`\\multicolumn\{([2-9])\}`)
	unitRange = regexp.MustCompile(`^[(\[]0, ?1[)\]]$`)
	wideSpace = regexp.MustCompile(`\t| {3,}`)

	plainDecimal  = regexp.MustCompile(`^0[.,]\d+$`)
	ofSensitivity = regexp.MustCompile(`(?i)(caption|tab(le|el) \d)[^{}]{0,10}\{?[^{}]{0,60}(sensitivit|elasti[cs]it|rank correlation|korelasi|PRCC)`)
	valueHeading  = regexp.MustCompile(`(?i)value|nilai|baseline|estima`)
)

// tables lists those of LaTeX, those with bars, and runs of lines with tabs.
func (d *document) tables() (all [][]table.Row) {
	line, counted := 1, 0
	for _, at := range tabular.FindAllStringSubmatchIndex(d.Body, -1) {
		line, counted = line+strings.Count(d.Body[counted:at[2]], "\n"), at[2]
		l := &lexer{rest: d.Body[at[2]:at[3]], line: line}
		for l.option(); strings.HasPrefix(l.rest, "{") && matching(l.rest, '{', '}') > 0; l.option() {
			l.argument()
		}
		var rows []table.Row
		for _, text := range rowEnd.Split(ruling.ReplaceAllString(l.rest, ""), -1) {
			row := table.Row{Line: l.line + strings.Count(text[:len(text)-len(strings.TrimLeft(text, " \t\n"))], "\n")}
			for _, cell := range strings.Split(strings.ReplaceAll(text, `\&`, "and"), "&") {
				if row.Cells = append(row.Cells, cell); spanning.MatchString(cell) {
					row.Cells = append(row.Cells, make([]string, spanning.FindStringSubmatch(cell)[1][0]-'1')...)
				}
			}
			rows, l.line = append(rows, row), l.line+strings.Count(text, "\n")
		}
		all = append(all, rows)
	}
	var rows []table.Row
	for i, text := range strings.Split(d.Body+"\n", "\n") {
		trimmed := strings.TrimSpace(text)
		switch {
		case d.format == LaTeX || len(rows) > 0 && trimmed != "" && pipeRule.MatchString(text):
		case strings.HasPrefix(trimmed, "|") || strings.Contains(text, " | "):
			rows = append(rows, table.Row{Line: i + 1, Cells: strings.Split(strings.TrimSuffix(strings.TrimPrefix(trimmed, "|"), "|"), "|")})
		case wideSpace.MatchString(trimmed):
			rows = append(rows, table.Row{Line: i + 1, Cells: wideSpace.Split(strings.Trim(text, " "), -1)})
		case len(rows) > 1:
			all, rows = append(all, rows), nil
		default:
			rows = nil
		}
	}
	return all
}

// cell is a cell's text as the reader of tables wants it, with a symbol under its name in the equations.
func (d *document) cell(text string) string {
	text = strings.TrimSpace(markup.ReplaceAllString(text, ""))
	const longestFormula = 200
	if len(text) > longestFormula {
		return plainText(text)
	}
	ts := slices.DeleteFunc(d.lex(text, 1), func(t token) bool { return t.kind == boundary || t.kind == display || t.kind == row })
	words := slices.DeleteFunc(slices.Clone(ts), func(t token) bool { return t.kind != prose })
	symbols := ts.cut(isComma)
	names := lists.Map(symbols, definedName)
	switch {
	case !slices.Contains(names, ""):
		return strings.Join(names, ", ")
	case len(words) > 0 && ts[0].kind != number && ts[0].kind != command, !strings.ContainsAny(text, `\$`):
		return strings.TrimLeft(plainText(text), ": ")
	}
	return ts.String()
}

// definedName is the name of S, S(t) or, with its brackets, S(0). It is "" for anything else.
func definedName(ts tokens) string {
	if n := len(ts); n > 3 && ts[n-3].is("(") && ts[n-2].text == "0" && ts[n-1].is(")") && wholeName(ts[:n-3]) != "" {
		return wholeName(ts[:n-3]) + "(0)"
	}
	return wholeName(withoutTime(ts))
}

func (d *document) readTables() {
	lines := strings.Split(d.Body, "\n")
	for _, rows := range d.tables() {
		const captionLines = 5
		if caption := lines[max(0, rows[0].Line-1-captionLines) : min(rows[0].Line, len(lines))-1]; ofSensitivity.MatchString(strings.Join(caption, " ")) &&
			!valueHeading.MatchString(strings.Join(rows[0].Cells, " ")) {
			continue
		}
		ranges := map[int]string{}
		for i, row := range rows {
			for j, text := range row.Cells {
				if row.Cells[j] = d.cell(text); unitRange.MatchString(row.Cells[j]) && j < len(rows[0].Cells) && slices.Contains([]string{"Range", "Rentang"}, rows[0].Cells[j]) {
					ranges[row.Line] = strings.Replace(strings.ReplaceAll(row.Cells[j], " ", ""), ",", ", ", 1)
				}
				if decimal := plainDecimal.FindString(row.Cells[j]); decimal != "" && len(d.decimals) < 100 {
					d.decimals = append(d.decimals, table.Row{Cells: []string{"x", decimal}})
				}
				// A power of ten that a narrow column has put on a line of its own.
				if i > 0 && j < len(rows[i-1].Cells) && strings.HasPrefix(row.Cells[j], "×") {
					rows[i-1].Cells[j], row.Cells[j] = rows[i-1].Cells[j]+" "+row.Cells[j], ""
				}
			}
		}
		entries, warnings, err := table.Parameters(d.File, rows)
		if err != nil {
			continue
		}
		group := &valueGroup{inTable: true, warnings: warnings}
		for _, p := range entries {
			symbol := syntax.NormalName(p.Symbol)
			if d.known[symbol] = true; d.descriptions[symbol] == "" || p.Description != "" && len(d.definitions[symbol]) == 0 && !p.Initial {
				d.descriptions[symbol] = p.Description
			}
			if p.Initial {
				symbol += "(0)"
			}
			if p.Value != "" || p.Err != nil || ranges[p.Line] != "" {
				d.define(symbol, &definition{line: p.Line, cell: &p, group: group, admissible: ranges[p.Line]})
			}
		}
	}
}
