package design

import (
	"fmt"
	"math"
	"slices"
	"strings"
	"testing"

	"gonum.org/v1/gonum/stat"

	"github.com/epi-lang/epi/parser"
)

const source = `compartments S, I
param beta = 0.5, gamma = 0.25
param p = 0.5 in (0, 1)
S -> I : (1 - p)*beta*S*I
I -> S : gamma*I
init S = 1, I = 0.1
`

func build(t *testing.T, spec Spec, table string) (*Design, error) {
	t.Helper()
	m, diagnostics := parser.Parse("m.epi", []byte(source))
	if m == nil {
		t.Fatal(diagnostics)
	}
	if table != "" {
		var err error
		if spec.Table, err = OpenTable("-", strings.NewReader(table)); err != nil {
			t.Fatal(err)
		}
		t.Cleanup(spec.Table.Close)
	}
	return New(t.Context(), m, spec)
}

func rows(t *testing.T, d *Design, first, count int64) Chunk {
	t.Helper()
	cursor, err := d.Cursor(first)
	if err != nil {
		t.Fatal(err)
	}
	var chunk Chunk
	if err := cursor.Next(t.Context(), &chunk, int(count)); err != nil {
		t.Fatal(err)
	}
	d.Fill(&chunk)
	return chunk
}

func values(t *testing.T, spec Spec) [][]float64 {
	t.Helper()
	d, err := build(t, spec, "")
	if err != nil {
		t.Fatal(err)
	}
	return rows(t, d, 0, d.Rows).Numbers
}

func TestGrids(t *testing.T) {
	for vary, want := range map[string]string{
		"beta=0.1:0.5:5":           "[[0.1 0.2 0.3 0.4 0.5]]",
		"β=1e-3:10:5:log":          "[[0.001 0.01 0.1 1 10]]",
		"beta=3:1:3":               "[[3 2 1]]",
		"S(0)=1/4,2*beta,min(3,4)": "[[0.25 1 3]]",
		"beta=1,2 gamma=3:5:3":     "[[1 1 1 2 2 2] [3 4 5 3 4 5]]",
	} {
		if got := fmt.Sprint(values(t, Spec{Vary: strings.Fields(vary)})); got != want {
			t.Errorf("%s: got %s, want %s", vary, got, want)
		}
	}
}

func TestRefusals(t *testing.T) {
	for vary, want := range map[string]string{
		"beta":                        "write NAME=",
		"bta=1,2":                     "beta",
		"beta=0:1:0.1":                "not a step",
		"beta=0:1:5:log":              "above zero",
		"beta=0:1":                    "--samples",
		"beta=1,,2":                   "missing",
		"beta=weibull(1,2)":           "the distributions are",
		"beta=normal(1)":              "normal(MEAN, SD)",
		"p=normal(9,1)":               "hardly any",
		"beta=0:1:1e9 gamma=0:1:1e12": "at most",
	} {
		if _, err := build(t, Spec{Vary: strings.Fields(vary)}, ""); err == nil || !strings.Contains(err.Error(), want) {
			t.Errorf("%s: got %v, want %q", vary, err, want)
		}
	}
}

func TestAnyRowCanBeReachedDirectly(t *testing.T) {
	for _, sampler := range []string{"lhs", "sobol", "random"} {
		d, err := build(t, Spec{Vary: []string{"gamma=1:2", "S=1,2,3", "p=beta(2,3)"}, Samples: 7, Sampler: sampler}, "town,beta\nA,1\nB,2\n")
		if err != nil {
			t.Fatal(err)
		}
		whole := rows(t, d, 0, d.Rows)
		if d.Rows != 2*7*3 || whole.Labels[0][20] != "A" || whole.Labels[0][21] != "B" {
			t.Fatalf("%d rows, labelled %v", d.Rows, whole.Labels[0])
		}
		for first := range d.Rows {
			for j, rest := range rows(t, d, first, d.Rows-first).Numbers {
				if rest != nil && !slices.Equal(rest, whole.Numbers[j][first:]) {
					t.Fatalf("%s: field %d differs from row %d", sampler, j, first)
				}
			}
		}
	}
}

func TestSamplesFillEveryStratumIndependently(t *testing.T) {
	const dimensions = 24
	for name, n := range map[string]int{"lhs": 1000, "sobol": 1024} {
		sampler, err := NewSampler(name, int64(n), dimensions, 3)
		if err != nil {
			t.Fatal(err)
		}
		var columns [][]float64
		for j := range dimensions {
			column, seen := make([]float64, n), map[int]bool{}
			for i := range column {
				column[i] = sampler(int64(i), j)
				seen[int(column[i]*float64(n))] = true
			}
			if len(seen) != n {
				t.Errorf("%s fills %d of %d strata in dimension %d", name, len(seen), n, j)
			}
			for k, other := range columns {
				if r := stat.Correlation(column, other, nil); math.Abs(r) > map[string]float64{"lhs": 0.13, "sobol": 0.03}[name] {
					t.Errorf("%s: dimensions %d and %d have correlation %g", name, k, j, r)
				}
			}
			columns = append(columns, column)
		}
	}
}

// Random sampling would err by about 3e-3.
func TestSobolIntegratesBetterThanChance(t *testing.T) {
	const n = 1 << 14
	sampler, _ := NewSampler("sobol", n, 6, 1)
	sum := 0.0
	for i := range int64(n) {
		product := 1.0
		for j := range 6 {
			product *= 0.75 + sampler(i, j)/2
		}
		sum += product
	}
	if math.Abs(sum/n-1) > 5e-5 {
		t.Errorf("the integral is %v, not 1", sum/n)
	}
}

func TestDistributionsHaveTheirMeans(t *testing.T) {
	for law, want := range map[string]float64{
		"1:3": 2, "1:10:log": 9 / math.Ln10, "normal(10,1)": 10, "lognormal(0,0.5)": math.Exp(0.125), "triangular(0,1,5)": 2,
		"beta(2,6)": 0.25, "gamma(3,2)": 6, "normal(0,1)": math.Sqrt(2 / math.Pi),
	} {
		got := stat.Mean(values(t, Spec{Vary: []string{"beta=" + law}, Samples: 2000, Sampler: "lhs"})[0], nil)
		if math.Abs(got/want-1) > 2e-3 {
			t.Errorf("%s has mean %v, want %v", law, got, want)
		}
	}
}

func TestHeadings(t *testing.T) {
	d, err := build(t, Spec{}, ",β (per day),Gamma,I(0),gama,,note\n1,1,2,3,4,,x\n")
	if err != nil {
		t.Fatal(err)
	}
	var got []string
	for _, field := range d.Fields {
		got = append(got, fmt.Sprint(field.Name, "/", len(field.Targets)))
	}
	if want := "[label/0 beta/1 gamma/1 I/1 gama/0 note/0]"; fmt.Sprint(got) != want {
		t.Errorf("got %v, want %v", got, want)
	}
	if len(d.Warnings) != 3 || !strings.Contains(d.Warnings[2], `"gama" is not a parameter`) {
		t.Errorf("warnings: %q", d.Warnings)
	}
}
