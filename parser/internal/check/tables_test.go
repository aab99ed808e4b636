package check_test

import (
	"fmt"
	"strings"
	"testing"

	"github.com/epi-lang/epi/parser/internal/check"
	"github.com/epi-lang/epi/parser/internal/diag"
	"github.com/epi-lang/epi/parser/internal/syntax"
)

func TestDataInEveryLayout(t *testing.T) {
	const start = "index age = child, adult\nindex band = \"0-4\", \"[5,18)\", \"18+\"\nindex n = 1..3\nindex p = 1..2\ncompartments X\nX' = 0\nparam "
	const nine = "[1 2 3 4 5 6 7 8 9]"
	for _, c := range []struct{ shape, content, want string }{
		// pandas and R, with and without labels
		{"age, age", ",0,1\n0,1,2\n1,3,4", "[1 2 3 4]"},
		{"p, p", ",0,1\n0,5,6\n1,7,8", "[5 6 7 8]"},
		{"p, p", "0,1\n5,6\n7,8", "[5 6 7 8]"},
		{"age, age", "\"\",\"V1\",\"V2\"\n\"1\",1,2\n\"2\",3,4", "[1 2 3 4]"},
		{"age, age", "\"V1\" \"V2\"\n\"1\" 1 2\n\"2\" 3 4", "[1 2 3 4]"},
		{"age, age", ",0,1\nadult,4,3\nchild,2,1", "[1 2 3 4]"},
		{"band, band", "\"\",\"X18.\",\"X0.4\",\"X.5.18.\"\n\"0-4\",3,1,2\n\"[5,18)\",6,4,5\n\"18+\",9,7,8", nine},
		{"n", ",0\n0,10\n1,20\n2,30", "[10 20 30]"},
		{"age", "\"\",\"x\"\n\"1\",10\n\"2\",20", "[10 20]"},
		{"age", ",age,size\n0,adult,20\n1,child,10", "[10 20]"},
		{"n", "\"\",\"n\",\"P\"\n\"1\",3,30\n\"2\",1,10\n\"3\",2,20", "[10 20 30]"},
		// labels anywhere, and remarks
		{"band", "size,note,band\n3,old,18+\n1,,0–4\n2,school,\"[5,18)\"", "[1 2 3]"},
		{"age", "age,size,remark\nadult,2,census\nchild,1", "[1 2]"},
		{"age, age", "child,adult,who\n3,4,adult\n1,2,child", "[1 2 3 4]"},
		{"age, age", "code,age,child,adult,note\nA,adult,3,4,guess\nC,child,1,2", "[1 2 3 4]"},
		{"age, age", "age,child,adult,note\nchild,1,2,guess\nadult,3,x", `cell C3: "x" is not a number`},
		{"age", "age,size,sd\nchild,1·5,7\nadult,2·5,8", `"1·5" is not a number`},
		{"age", "age,P,sd\nchild,NA,7\nadult,NA,8", "the value is missing"},
		// long form
		{"age, age", "a,b,c\nchild,child,1\n,adult,2\nadult,CHILD,3\n,adult,4", "[1 2 3 4]"},
		{"age, age", "a,b,c\nadult,adult,4\nchild,adult,2\nadult,child,3\nchild,child,1", "[1 2 3 4]"},
		{"age, age", "child,child,1\nchild,adult,2\nadult,child,3\nadult,adult,4", "[1 2 3 4]"},
		{"p, p", "\"\",\"Var1\",\"Var2\",\"Freq\"\n\"1\",1,1,5\n\"2\",2,1,7\n\"3\",1,2,6\n\"4\",2,2,8", "[5 6 7 8]"},
		{"p, p", "level_0,level_1,0\n0,0,5\n0,1,6\n1,0,7\n1,1,8", "[5 6 7 8]"},
		{"age, age", ",,0\nchild,child,1\nchild,adult,2\nadult,child,3\nadult,adult,4", "[1 2 3 4]"},
		{"age, p", "rate,p,age,source\n1,1,child,a\n2,2,child,b\n3,1,adult\n4,2,adult", "[1 2 3 4]"},
		{"p, p, age", "i,j,age,P,sd\n1,1,child,1,9\n1,1,adult,2,9\n1,2,child,3,9\n1,2,adult,4,9\n2,1,child,5,9\n2,1,adult,6,9\n2,2,child,7,9\n2,2,adult,8,9", "[1 2 3 4 5 6 7 8]"},
		{"n, n", "from,to,rate\n1,2,5\n2,3,6\n3,1,7", "no row gives P[1,1], so it is 0, as is every element without a row (6 of 9)[5 6 7]"},
		{"age, age", "to,from,rate\nchild,child,1\nadult,child,2\nchild,adult,3\nadult,adult,4", `from the column "from", and the second from "to"[1 2 3 4]`},
		{"age, age", "from,to,rate\nchild,child,1\nchild,child,2\nadult,adult,3", "d.csv:3: P[child,child] already has a value, on line 2"},
		{"n, n", "from,to,rate\n0,1,5\n1,2,6\n2,1,7", "no row gives P[1,2]"},
		{"age, age", "from,to,a,b\nchild,adult,1,2", `"a" and "b" both hold numbers`},
		// labels that a numbered index does not have
		{"n, n", ",0-4,10-14,5-9\n0-4,1,3,2\n5-9,4,6,5\n10-14,7,9,8", "order: 0-4, 5-9, 10-14" + nine},
		{"n, n", ",0-4,5-9,10-14\n0-4,1,2,3\n10-14,7,8,9\n5-9,4,5,6", "order: 0-4, 5-9, 10-14" + nine},
		{"p, p", ",west,east\neast,2,1\nwest,4,3", "order: east, west[1 2 3 4]"},
		{"p, p", "x,y,z\neast,east,1\nwest,west,4\nwest,east,3\neast,west,2", "order: east, west[1 2 3 4]"},
		{"p, p", ",west,north\neast,2,1\nwest,4,3", `the column "north" is no label of p, which has east, west`},
	} {
		m, diagnostics := checked(start+"P["+c.shape+`] = "d.csv"`, files{"d.csv": c.content})
		got := ""
		for _, d := range diagnostics {
			if d.Code != "W102" {
				got += d.Message
			}
		}
		if !diagnostics.HasErrors() {
			got += fmt.Sprint(m.Values())
		}
		if !strings.Contains(got, c.want) || c.want[0] == '[' && got != c.want {
			t.Errorf("%q:\n got %s\nwant %s", c.content, got, c.want)
		}
	}
}

func TestForeignLabelsMeanTheSameInEveryFile(t *testing.T) {
	got := numbers(model(t, "index g = 1..2\ncompartments X[g]\nparam a[g] = \"a.csv\", b[g] = \"b.csv\"\nX[i]' = a[i]*b[i]",
		files{"a.csv": "town,a\neast,1\nwest,2", "b.csv": "town,b\nwest,20\neast,10"}))
	if got["b[1]"] != 10 || got["b[2]"] != 20 {
		t.Error(got)
	}
}

func TestTextLabels(t *testing.T) {
	m := model(t, `index g = "0-4", "[5, 18)", "old", "7" "ages"
compartments X[g]
param k[g] = 1, k["[5, 18)"] = 2, k[0-4] = 3, k[old] = 4, k["7"] = 5
X[a]' = if(a = "0-4", 10, 1)*k[a]`, nil)
	if got, want := fmt.Sprint(m.Rates(), m.Values(), m.Indices[0].Description), `[10*k["0-4"] 1*k["[5, 18)"] 1*k[old] 1*k[7]] [3 2 4 5]ages`; got != want {
		t.Errorf("got %s, want %s", got, want)
	}
	for i, p := range m.Parameters {
		log := &diag.Log{}
		if e := check.Formula(log, m, syntax.ParseBare(log, syntax.BareFormula, p.Name).Nodes[0]); e == nil || e.Index != i {
			t.Errorf("%s does not read back: %v", p.Name, log.Diagnostics())
		}
	}
}

func TestValuesFromATable(t *testing.T) {
	const sir = "compartments S, I, R\nS -> I : beta1*S*I\nI -> R : gamma*I\nvalues \"t.csv\"\n"
	const table = "Symbol,Value,Unit\nβ_1,0.5,per day\nγ,1/4,per day\n"
	for _, c := range []struct{ lines, rows, override, want string }{
		{"S -> : mu*S", "mu,fitted\n", "", "t.csv:4: mu has no value there"},
		{"", "", "", "beta1=0.5 gamma=0.25 [0 0 0]"},
		{"param gamma = 2", "", "", "gamma=2 beta1=0.5 [0 0 0]"},
		{"param gamma in (0, 0.1)", "", "", "gamma = 0.25 is outside its range"},
		{"let gamma = 2*beta1", "", "", "beta1=0.5 [0 0 0]"},
		{"param gamma = 2\ninit S = 5, I = 1", "", "beta1,3\ngamma,4\nS(0),7", "gamma=4 beta1=3 [7 1 0]"},
		{"init I = 2", "S_0,N - 1\nI_0,1\nR_0,3\nN,100\n", "", "beta1=0.5 gamma=0.25 N=100 [99 2 3]"},
		{"init S = S0", "S(0),9\n", "", "beta1=0.5 gamma=0.25 S0=9 [9 0 0]"},
		{"claim: R0 > 1", "R_0,3\nx,\"1,500\"\n", "", "never uses: R_0, x beta1=0.5 gamma=0.25 [0 0 0]"},
		{"S -> : mu*S", "mu,0.02,per year\n", "", "(β_1 in days, mu in years); the numbers are used as they stand beta1"},
		{"S -> : mu*S", "mu,0.1-0.2\n", "", "t.csv:4: mu has a range there, but no value beta1=0.5 gamma=0.25 mu=NaN"},
		{"S -> : mu*S", "mu,2·5\n", "", `t.csv:4: cell B4 (Value): "2·5" could mean 2.5 or 2*5`},
		{"S -> : mu*S\nparam mu = 1", "mu,2·5\n", "", "mu=1 beta1"},
		{"S -> : mu*S", "mu,γN\n", "", `t.csv:4: "γN" uses gammaN`},
		{"", "gamma,3\n", "", "t.csv:4: gamma already has a value, at t.csv:3"},
		{"S -> : d*S\nparam d as \"μ_h\"", "$\\mu_h$,3\n", "", "d=3 beta1"},
		{"index g = a, b\nparam k[g] in (0, 9)\nS -> : k[a]*k[b]*S", "k,1\nk[b],2\n", "", "k[a]=1 k[b]=2"},
		{"", "", "none", "error"},
	} {
		data, log := files{"t.csv": table + c.rows, "o.csv": c.override}, &diag.Log{}
		options := check.Options{Open: data.open, OpenValues: data.open}
		if c.override != "" {
			options.Values = []string{"o.csv"}
		}
		m, got := check.Model(log, syntax.Parse(log, []byte(sir+c.lines)), options), ""
		for _, d := range log.Diagnostics() {
			got += d.Severity.String() + ": " + d.Message + " "
		}
		if log.Errors() == 0 {
			for i, x := range m.Values() {
				got += fmt.Sprint(m.Parameters[i].Name, "=", x, " ")
			}
			got += fmt.Sprint(m.InitialState())
		}
		if !strings.Contains(got, c.want) || len(log.Diagnostics()) > 1 {
			t.Errorf("%q with %q:\n got %s\nwant %s", c.lines, c.rows, got, c.want)
		}
	}
}

func TestATableDescribesItsParameters(t *testing.T) {
	m := model(t, "compartments I\nI' = -g*I\nvalues \"t.csv\"", files{"t.csv": "Simbol;Keterangan;Nilai;Satuan;Sumber\ng;Laju sembuh;0,2 (0,1–0,5);per hari;[3]\nI;Terinfeksi;;orang"})
	p := m.Parameters[0]
	if got := fmt.Sprint(p.Description, p.Likely, p.Unit, p.Range, p.Source, m.Compartments[0].Description); got != "Laju sembuh[0.1, 0.5]per hari(0, inf)[3]Terinfeksi" {
		t.Error(got)
	}
}
