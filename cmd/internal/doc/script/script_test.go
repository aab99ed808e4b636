package script

import (
	"fmt"
	"math"
	"os"
	"os/exec"
	"path/filepath"
	"regexp"
	"slices"
	"strconv"
	"strings"
	"testing"

	"github.com/epi-lang/epi/cmd/internal/tooltest"
	"github.com/epi-lang/epi/dsl"
	"github.com/epi-lang/epi/models"
	"github.com/epi-lang/epi/numeric"
	"github.com/epi-lang/epi/parser"
	"github.com/epi-lang/epi/symbolic"
)

const hostile = `"it's \"50%\" \\input{x} </script> *) %{ \\"`

// awkward has names that the targets reserve or that the scripts use, and each kind of formula.
const awkward = `model ` + hostile + `
compartments S ` + hostile + `, I, y, rates, end, max, mu_h
param lambda = 0.002 ` + hostile + `, gamma = 1/7, p = 2, in = 1e-3, function = .5, muH = 3, D = 1
let times = S + I
let half = function^p^-1
S -> I : lambda*S*I*times/(S + I)
I ->   : gamma*I
y' = -2^2*y/10 + 2^3^0.5 - (y - (p - 1))/(p*3) + factorial(p)*ceil(half) + min(y, 2, muH) + floor(D + 0.5)*abs(-in)
rates' = if(not y < 0 and (S != 1 or p = 3), sin(pi*y/20), -1) + asin(function) + sqrt(log(2 + exp(-rates))) - rates
end' = end*max/(end + max)
max' = -max
mu_h' = tanh(D)*(-half)^2 - mu_h
init S = 500 - p, I = p*half, y = 1
`

const eventful = `compartments S, I, R
param beta = 0.4, gamma = 0.1, start = 10
let N = S + I + R
S -> I : beta*S*I/N
I -> R : gamma*I + if(t > 1.01 and t < 1.02, 20*I, 0)
init S = 990, I = 10
at t = 0: R = 5
at t = start: beta = gamma, gamma = beta/4, R = R + N/100
every 7.3: S = 0.8*S, R = R + 0.2*S
when t >= 20: beta = 0.5
`

const stratified = `index age = child, adult, elder
compartments S[age], I[age], R[age]
param C[age, age] = [[7, 3, 0.5], [2, 6, 1], [0.8, 2.5, 3]]
param beta = 0.03, gamma = 0.2
let N[a] = S[a] + I[a] + R[a]
S[a] => I[a] : beta*S[a]*sum(b in age, C[a, b]*I[b]/N[b])
I[a] -> R[a] : gamma*I[a]
init S[child] = 299, I[child] = 1, S[adult] = 550, S[elder] = 150
`

const stiff = `compartments a, b, c
a -> b : 0.04*a
b -> a : 1e4*b*c
b -> c : 3e7*b^2
init a = 1
`

const until = 30

func analyse(t *testing.T, source string) *numeric.Analysis {
	t.Helper()
	if builtIn, ok := models.Source(source); ok {
		source = string(builtIn)
	}
	m, diagnostics := parser.Parse("test.epi", []byte(source))
	if m == nil {
		t.Fatal(diagnostics)
	}
	analysis, err := numeric.AnalyzeR0(t.Context(), m)
	if err != nil {
		t.Fatal(err)
	}
	if m.Indices == nil { // the stratified model tries what is done for a large one
		analysis.Jacobian = symbolic.Derive(t.Context(), m).Jacobian()
	}
	return analysis
}

func write(t *testing.T, target string, analysis *numeric.Analysis, options Options) string {
	t.Helper()
	text, err := Write(target, analysis, options)
	if err != nil {
		t.Fatal(err)
	}
	return string(text)
}

// runner runs a target's scripts, with a line added that prints the Jacobian at the start, by rows.
type runner struct {
	target, ending string
	programs       []string // the first that passes the probe is used
	probe, flags   []string
	printJacobian  string
}

var runners = []runner{
	{"matlab", ".m", []string{"octave-cli", "octave"}, []string{"--version"}, []string{"--quiet", "--no-init-file"},
		`fprintf('J = %.15g\n', jacobian(0, initial_state(start), start).');`},
	{"python", ".py", []string{"python3", "/usr/bin/python3"}, []string{"-c", "import scipy"}, nil,
		`for entry in jacobian(0, initial_state(parameters), parameters).flat: print("J =", entry)`},
	{"r", ".R", []string{"Rscript"}, []string{"-e", "library(deSolve)"}, nil,
		`cat(sprintf("J = %.15g\n", t(jacobian(0, initial_state(parameters), parameters))), sep = "")`},
}

func (r runner) find(t *testing.T) string {
	for _, program := range r.programs {
		if exec.Command(program, r.probe...).Run() == nil {
			return program
		}
	}
	tooltest.Lacking(t, r.programs[0]+" "+strings.Join(r.probe, " ")+" to succeed")
	return ""
}

var printed = regexp.MustCompile(`(?m)^ *\w+ = (\S+)$`)

func (r runner) run(t *testing.T, program, text string) []float64 {
	t.Helper()
	// Octave's events change p itself.
	text = strings.Replace(text, "\n% The place of each", "\nstart = p;\n% The place of each", 1) + r.printJacobian + "\n"
	path := filepath.Join(t.TempDir(), "model"+r.ending)
	if err := os.WriteFile(path, []byte(text), 0o644); err != nil {
		t.Fatal(err)
	}
	command := exec.CommandContext(t.Context(), program, append(slices.Clone(r.flags), path)...)
	command.Env = append(os.Environ(), "MPLBACKEND=Agg")
	out, err := command.CombinedOutput()
	if err != nil {
		t.Fatalf("%v\n%s\n%s", err, out, text)
	}
	var numbers []float64
	for _, match := range printed.FindAllSubmatch(out, -1) {
		x, err := strconv.ParseFloat(string(match[1]), 64)
		if err != nil {
			t.Fatal(err)
		}
		numbers = append(numbers, x)
	}
	return numbers
}

// expected is R0, the final state, and the Jacobian at the start by central differences.
func expected(t *testing.T, analysis *numeric.Analysis) (numbers []float64) {
	m := analysis.Model
	if analysis.R0 != nil {
		numbers = append(numbers, analysis.R0.Value)
	}
	_, err := numeric.Simulate(t.Context(), m, numeric.SimulationOptions{Until: until, Step: until, RelTol: 1e-10}, func(time float64, state []float64) error {
		if time == until {
			numbers = append(numbers, state...)
		}
		return nil
	})
	if err != nil {
		t.Fatal(err)
	}
	for _, rate := range m.Rates() {
		for j := range m.Compartments {
			const step = 1e-6
			at := func(shift float64) float64 {
				state := m.InitialState()
				state[j] += shift
				return rate.Eval(dsl.Point{Parameters: m.Values(), State: state})
			}
			numbers = append(numbers, (at(step)-at(-step))/(2*step))
		}
	}
	return numbers
}

func TestScriptsGiveOurNumbers(t *testing.T) {
	for _, r := range runners {
		t.Run(r.target, func(t *testing.T) {
			t.Parallel()
			program := r.find(t)
			for name, source := range map[string]string{"sveit": "sveit", "malaria": "malaria", "awkward": awkward, "events": eventful, "strata": stratified, "stiff": stiff} {
				analysis := analyse(t, source)
				got, want := r.run(t, program, write(t, r.target, analysis, Options{Until: until, Stiff: source == stiff})), expected(t, analysis)
				if len(got) != len(want) {
					t.Fatalf("%s printed %v, want %v", name, got, want)
				}
				differenced := len(want) - len(analysis.Model.Compartments)*len(analysis.Model.Compartments)
				for i := range want {
					slack := 1e-6 * math.Abs(want[i])
					if i >= differenced {
						slack += 1e-5
					}
					if !(math.Abs(got[i]-want[i]) <= slack) {
						t.Errorf("%s: number %d is %.12g, want %.12g", name, i, got[i], want[i])
					}
				}
			}
		})
	}
}

// The other targets are not run, so their spelling is pinned here.
func TestSpellingOfTheTargetsThatAreNotRun(t *testing.T) {
	analysis := analyse(t, awkward)
	for target, wants := range map[string][]string{
		"julia":       {"S, I, y_, rates_, end_, max_, mu_h = y", "in_ = 0.001,", "p.function_^(p.p^(-1.0))", "-2.0^2*y_/10.0", "SpecialFunctions.gamma(p.p + 1)", "? sin(pi*y_/20.0) : -1.0)"},
		"maple":       {"[S, I_, y, rates_, end_, max_, mu_h]", "gamma_ = 1/7,", "D_ = 1\n", "piecewise(And(Not(y < 0), Or(S <> 1, p = 3)), sin(Pi*y/20), -1)", "sqrt(ln(2 + exp(-rates_)))"},
		"mathematica": {"{S, IVar, y, ratesVar, end, maxVar, muH}", "muHVar -> 3,", "Piecewise[{{Sin[Pi*y/20], (!(y < 0)) && (S != 1 || p == 3)}}, -1]", "Sqrt[Log[2 + Exp[-ratesVar]]]"},
	} {
		text := write(t, target, analysis, Options{Until: 1e-7})
		for _, want := range wants {
			if !strings.Contains(text, want) {
				t.Errorf("%s lacks %s", target, want)
			}
		}
		comment := `(?m)#.*$`
		if target == "mathematica" {
			comment = `\(\*.*?\*\)`
		}
		code := regexp.MustCompile(comment).ReplaceAllString(text, "")
		for _, pair := range []string{"()", "[]", "{}"} {
			if strings.Count(code, pair[:1]) != strings.Count(code, pair[1:]) || strings.Contains(code, "script") {
				t.Errorf("%s has unbalanced %s, or a description among its code:\n%s", target, pair, code)
			}
		}
	}
}

func TestEventsThatCannotBeWrittenAreRefused(t *testing.T) {
	for target, source := range map[string]string{"python": eventful + "when I > 50: beta = 0.1", "maple": eventful} {
		_, err := Write(target, analyse(t, source), Options{Until: until})
		if message := fmt.Sprint(err); !strings.Contains(message, "events are not supported for "+target) || !strings.HasPrefix(message, "test.epi:") {
			t.Errorf("%s: got %v", target, err)
		}
	}
}

func TestMapleKeepsItsOwnNames(t *testing.T) {
	for name, want := range map[string]string{
		"is": "is_", "gc": "gc_", "log2": "log2_", "ilog10": "ilog10_", "rtable_dims": "rtable_dims_", "plot3d": "plot3d_",
		"mu": "mu", "beta1": "beta1", "mu_h": "mu_h", "Sh": "Sh", "I_v": "I_v", "k2": "k2",
	} {
		if got := mapleName(name); got != want {
			t.Errorf("%s is written %s, want %s", name, got, want)
		}
	}
}
