package table

import (
	"fmt"
	"strings"
	"testing"
)

func brief(p Parameter) string {
	if p.Err != nil {
		return p.Err.Error()
	}
	text := p.Value
	for i, part := range []string{p.Low, p.High, p.Unit, p.Source} {
		if part != "" {
			text += " " + []string{"from", "to", "unit", "source"}[i] + ":" + part
		}
	}
	return strings.TrimSpace(text)
}

func TestValuesAsPapersPrintThem(t *testing.T) {
	for cell, want := range map[string]string{
		"0.3": "0.3", "0,25": "0.25", ".5": ".5", "1,234,567": "1234567", "10 000": "10000", "1.234,5": "1234.5", "≈ 0.2": "0.2", "0.2*": "0.2",
		"1/14": "1/14", "1/5,2": "1/5.2", "1/(70 × 365)": "1/(70 * 365)", "1/(70x365)": "1/(70*365)", `$\frac{1}{14}$`: "1/14", "1/(70·365)": "1/(70*365)",
		`$\frac{1}{70\times 365}$`: "((1)/(70* 365))", "50%": "50e-2", "−0.5": "-0.5", "0·25": "0.25", "1E-05": "1e-5",
		"2.5×10^-3": "2.5*10^-3", "2.5 × 10−3": "2.5 * 10^-3", "2,5 x 10⁻³": "2.5*10^-3", `$2.5\times10^{-3}$`: "2.5*10^-3", "10⁴": "10^4", "2·10⁻³": "2*10^-3",
		"4 × 10^-5 day^-1": "4 * 10^-5 unit:day^-1", "0.3/day": "0.3 unit:1/day", "0.3 per hari": "0.3 unit:per hari", "1/14 day−1": "1/14 unit:day-1",
		"0.3 d⁻¹": "0.3 unit:d^-1", "(14 days)^-1": "1/14 unit:1/days", "0.3 (per day)": "0.3 unit:per day", "100 mosquitoes": "100 unit:mosquitoes",
		"0.2 (0.1–0.5)": "0.2 from:0.1 to:0.5", "0,2 (0,1-0,5)": "0.2 from:0.1 to:0.5", "0.2 [0.1, 0.5]": "0.2 from:0.1 to:0.5", "0.2 (0,1)": "0.2 from:0 to:1",
		"0.2 (95% CI: 0.1, 0.5)": "0.2 from:0.1 to:0.5", "0.2 (range 0.1 to 0.5) per day": "0.2 from:0.1 to:0.5 unit:per day", "0.2 ± 0.05": "0.2 from:0.2 - 0.05 to:0.2 + 0.05",
		"1/7 (1/3–1/14)": "1/7 from:1/14 to:1/3", "5 days (2-14)": "5 from:2 to:14 unit:days", "5 [2, 14]": "5 from:2 to:14",
		"0.1–0.5": "from:0.1 to:0.5", "[0, 1]": "from:0 to:1", "2-14 days": "from:2 to:14 unit:days", "10-20%": "from:10e-2 to:20e-2", "1–5 × 10⁻³": "from:1 * 10^-3 to:5 * 10^-3",
		"0.2 [12]": "0.2 source:[12]", "0.2 [3, 7]": "0.2 source:[3, 7]", "0.2 (assumed)": "0.2 source:assumed", "0.2 (Smith, 2019)": "0.2 source:Smith, 2019",
		"1 − p": "1 - p", "μ × N": "μ * N", "0.3/N": "0.3/N", "0.3/Npop": "0.3/Npop", `$2\beta_{1}$`: "!left over", "Estimated": "", "see Table 2": "", "—": "",
		"0.3/N per day": "0.3/N unit:per day", "ln(2)/5 day⁻¹": "log(2)/5 unit:day^-1", "1/14 ≈ 0.07": "1/14", "0.0714 (1/14)": "0.0714", "12 345.6": "12345.6",
		`$0.5$~day$^{-1}$ \cite{a1}`: "0.5 unit:day^-1 source:a1", "0.5¹²": "!footnote", "0.5$^{2}$": "!footnote", "1/14³": "!footnote", "0.3/day*x": "!left over",
		"1,500": "!1.500 or 1500", "1.000": "!1 or 1000", "2·5": "!2.5 or 2*5", "1.2 × 105": "!power of ten", "10−3": "!power of ten", "1-0.3": "!difference or a range",
		"0.1, 0.2, 0.3": "!", "0.1 or 0.2": "!left over", "0.2 (0.05)": "!left over", "18 per 1000": "!factor", "2 million": "!factor", "2026-01-14": "!date", "14-Jan": "!date", "1 1/2": "!left over",
	} {
		list, _, err := Parameters("t", []Row{{1, []string{"Symbol", "Value"}}, {2, []string{"x", cell}}})
		if err != nil {
			t.Fatal(err)
		}
		if cause, fails := strings.CutPrefix(want, "!"); fails {
			if list[0].Err == nil || !strings.Contains(list[0].Err.Error(), cause) || !strings.HasPrefix(list[0].Err.Error(), "t:2: cell B2") {
				t.Errorf("%s: want an error about %q, got %s", cell, cause, brief(list[0]))
			}
		} else if got := brief(list[0]); got != want {
			t.Errorf("%s: got %s, want %s", cell, got, want)
		}
	}
}

func TestLayoutsOfParameterTables(t *testing.T) {
	for text, want := range map[string]string{
		"Table 1. Parameters\nSymbol,Description,Value,Unit,Source\nβ,Contact rate,\"0,25\",per day,Fitted\n":       "β=0.25 unit:per day source:Fitted (Contact rate)",
		"No;Parameter;Keterangan;Nilai;Satuan;Sumber\n1;$\\mu_{h}$;Laju kematian;0,1;per hari;Asumsi\n2;N;;1.000\n": "mu_h=0.1 unit:per hari source:Asumsi (Laju kematian); N=1000",
		"Parameter,Symbol,Baseline value,Range\nMortality,d,0.2,0.1-0.5\n":                                          "d=0.2 from:0.1 to:0.5 (Mortality)",
		"Parameter,Value,Parameter,Value\na,1,c,3\nb,2\n":                                                           "a=1; b=2; c=3",
		"name,min,max,value\na,1,3,2\n":                                                                             "a=2 from:1 to:3",
		"Parameter\tValue (per day)\nHumans\nContact rate (β)\t0.3\n":                                               "β=0.3 unit:per day",
		"Symbol,Value\n\"a, b\",\"1, 2\"\n\"c, d\",3\n1/γ,14 days\nS(0),99\n":                                       "a=1; b=2; c=3; d=3; γ=1/14 unit:1/days; S(0)=99",
		"beta,0.3\ngamma,1/7\n":           "beta=0.3; gamma=1/7",
		"beta = 0.3\n":                    "beta=0.3",
		"beta,gamma\n0.3,0.1\n":           "beta=0.3; gamma=0.1",
		",value\nbeta,0.3\n":              "beta=0.3",
		"Parameter,Wuhan,Italy\na,1,2\n":  `a=1 | t.csv:1: the values are those under "Wuhan", not under "Italy"`,
		"Symbol,Value,Unit\na,0,25\n":     `a=t.csv:2: cell B2 (Value): "0" is in a row that seems to be cut at a comma inside a cell; put quotes round that cell`,
		"Symbol,Value\na,1\nthe rest,2\n": `a=1 | t.csv:3: "the rest" is no symbol, so this row is left out`,
		"1,2\n3,4\n":                      "error",
	} {
		list, warnings, err := ReadParameters("t.csv", strings.NewReader(text))
		var parts []string
		for _, p := range list {
			part := p.Symbol + map[bool]string{true: "(0)"}[p.Initial] + "=" + brief(p)
			if p.Description != "" {
				part += fmt.Sprintf(" (%s)", p.Description)
			}
			parts = append(parts, part)
		}
		got := strings.Join(append([]string{strings.Join(parts, "; ")}, warnings...), " | ")
		if err != nil {
			got = "error"
		}
		if got != want {
			t.Errorf("%q:\n got %s\nwant %s", text, got, want)
		}
	}
}

func FuzzReadParameters(f *testing.F) {
	f.Add("Symbol,Value,Range\nβ,0.2 (0.1–0.5) per day,[0,1]\n1/γ,$\\frac{1}{2}$,1-2\n")
	f.Add("a;2·5 ± 3%\nb;1 x 10-3 [2]\n")
	f.Fuzz(func(t *testing.T, text string) {
		if _, _, err := ReadParameters("t.csv", strings.NewReader(text)); err != nil && !strings.HasPrefix(err.Error(), "t.csv:") {
			t.Errorf("the error names no file: %v", err)
		}
	})
}
