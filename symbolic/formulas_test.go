package symbolic_test

import (
	"context"
	"fmt"
	"log"
	"math"
	"math/rand/v2"
	"slices"
	"strings"
	"testing"

	"gonum.org/v1/gonum/mat"

	"github.com/epi-lang/epi/dsl"
	"github.com/epi-lang/epi/models"
	"github.com/epi-lang/epi/parser"
	"github.com/epi-lang/epi/symbolic"
)

func ExampleDerive() {
	model, err := models.Load("seir")
	if err != nil {
		log.Fatal(err)
	}
	generation, err := symbolic.Derive(context.Background(), model).NextGeneration()
	if err != nil {
		log.Fatal(err)
	}
	for _, name := range dsl.Definitions(generation.R0) {
		fmt.Println(name, "=", name.Args[0])
	}
	// Output:
	// k1 = sigma + mu
	// k2 = gamma + mu
	// R0 = beta*sigma/(k1*k2)
}

func parse(t *testing.T, source string) *dsl.Model {
	t.Helper()
	if text, ok := models.Source(source); ok {
		source = string(text)
	}
	m, mistakes := parser.Parse("test.epi", []byte(source))
	if m == nil {
		t.Fatal(mistakes)
	}
	return m
}

// In carriers, the transmission rate stands in the endemic level outside R0 too.
const carriers = `compartments S, V, E, A, C, R
param Lambda, mu, p in [0, 1], beta, c, sigma, gamma1, gamma2, q in [0, 1], omega, d
let N = S + V + E + A + C + R
S' = (1 - p)*Lambda + omega*V - beta*S*(A + c*C)/N - mu*S
V' = p*Lambda - (mu + omega)*V
E' = beta*S*(A + c*C)/N - (mu + sigma)*E
A' = sigma*E - (mu + gamma1)*A
C' = q*gamma1*A - (mu + gamma2 + d)*C
R' = (1 - q)*gamma1*A + gamma2*C - mu*R`

// The papers print these formulas, in the same length or longer.
func TestFormulasReadAsInThePapers(t *testing.T) {
	for name, wanted := range map[string][]string{
		"seir-vaccination": {"R0 = alpha*beta*mu/(k1*k2*(mu + v))", "i* = (mu + v)*(R0 - 1)/alpha", "a2 = k1*k2*(1 - R0)", "b3 = k1*k2*(mu + v)*(R0 - 1)", "endemic if [R0 > 1]"},
		"sveit":            {"R0 = beta*gamma*k3*(S0 + sigma*V0)/k4", "V0 = A*(p + (1 - q)*mu)/(mu + p + epsilon)", "T* = xi*I*/k3", "endemic if [R0 > 1]"},
		"svir-immigration": {"A0 = (mu + alpha)*(mu + gamma1)*(mu + gamma + omega)*(1 - R0)", "R* = (gamma1*V* + gamma*I*)/mu"},
		"seiv-logistic":    {"S0 = K*(r - alpha)/r", "R0_E = beta1*S0/k1", "extinction if []"},
		"host-vector":      {"R0 = sqrt(Lambda_v*mu_h*b^2*beta_h*beta_v/(Lambda_h*mu_v^2*k1))"},
		"two-strain":       {"R0 = max(R1, R2)", "endemic if [R2 > 1]"},
		"sveaiqhr":         {"A2 = (1 - epsilon)*m7", "A0 = k3*(nu + k2)*(1 - R0)"},

		"seir-infectious-stages": {"R0 = A*(beta1*omega + gamma*(beta2 + beta3*k))/(mu*omega*delta)", "S* = A/(mu*R0)"},
		"sis-imperfect-vaccine":  {"endemic if [R0 < 1 A1 < 0 A1^2 > 4*A2*A0]"},

		carriers: {"A* = Lambda*k4*(R0 - 1)/(beta*k4 - gamma1*q*(d - beta*c))"},
	} {
		system := symbolic.Derive(t.Context(), parse(t, name))
		generation, err := system.NextGeneration()
		if err != nil {
			t.Fatal(name, err)
		}
		formulas, lines := []*dsl.Expr{generation.R0}, []string{}
		for _, route := range generation.Routes {
			formulas = append(formulas, route.Formula)
		}
		forms, complete := system.ClosedForms()
		for _, form := range forms {
			lines, formulas = append(lines, fmt.Sprint(form.Kind, " if ", form.Conditions)), append(formulas, form.State...)
			for _, block := range system.Linearize(form).Blocks {
				formulas = append(formulas, block.Coefficients...)
			}
		}
		for _, definition := range dsl.Definitions(formulas...) {
			lines = append(lines, definition.Name+" = "+definition.Args[0].String())
		}
		for _, want := range wanted {
			if !slices.Contains(lines, want) || !complete {
				t.Errorf("%s (complete: %v) lacks %s in\n%s", name, complete, want, strings.Join(lines, "\n"))
			}
		}
	}
}

func TestTheSplitIsInferred(t *testing.T) {
	const head = "param b = 1, g = 1, r = 1\n"
	for _, c := range []struct{ name, source, want string }{
		{"relapse is a transition", "compartments S, I, R\nS' = 1 - b*S*I\nI' = b*S*I + r*R - g*I\nR' = g*I - 2*r*R", "[1 2] [b*S*I 0]"},
		{"reinfection is new", "compartments S, I, R\nS' = 1 - b*S*I\nI' = b*S*I + r*R*I - g*I\nR' = g*I - r*R*I", "[1] [b*S*I + r*R*I]"},
		{"shedding is a transition", "compartments S, I, W\nS' = 1 - b*S*W\nI' = b*S*W - g*I\nW' = r*I - W", "[1 2] [b*S*W 0]"},
		{"immune cells are not infected", "compartments S, I, Z\nS' = 1 - b*S*I\nI' = b*S*I - g*I - I*Z\nZ' = r*I*Z - Z", "[1] [b*S*I]"},
		{"logistic hosts are not infected", "compartments S, I\nS' = r*S*(1 - S - I) - b*S*I\nI' = b*S*I - g*I", "[1] [b*S*I]"},
		{"the aware are not infected", "compartments S, A, I\nS' = 1 - b*S*I - r*S*I\nA' = r*S*I - b*A*I/2\nI' = b*I*(S + A/2) - g*I", "[2] [b*I*(S + A/2)]"},
		{"a dead end is infected", "compartments S, I, H, J\nS' = 1 - b*S*I\nI' = b*S*I - g*I\nH' = 1 - H - r*H*I\nJ' = r*H*I - g*J", "[1 3] [b*S*I r*H*I]"},
		{"a dead end has two routes", "compartments S, I, H, J, B\nS' = 1 - b*S*I\nI' = b*S*I - g*I\nH' = 1 - H - r*H*(I + B)\nJ' = r*H*(I + B) - g*J\nB' = I - B", "[1 3 4] [b*S*I r*H*(I + B) 0]"},
		{"news is no route", "compartments S, I, V, M\nS' = 1 - b*S*I - r*S*M\nI' = b*S*I - g*I\nV' = r*S*M - V\nM' = I - M", "[1] [b*S*I]"},
		{"a predator of crowded prey is not infected", "compartments S, I, Y\nS' = r*S*(1 - S - I) - b*S*I - S*Y\nI' = b*S*I - g*I - I*Y\nY' = Y*(S + I)/2 - Y", "[1] [b*S*I]"},
		{"quarantine is no infection", "compartments S, Q, I\nS' = 1 - b*S*I - r*S*I + Q\nQ' = r*S*I - Q\nI' = b*S*I - g*I", "[2] [b*S*I]"},
		{"media only dampen", "compartments S, I, M\nS' = 1 - b*S*I*exp(-M)\nI' = b*S*I*exp(-M) - g*I\nM' = r*I - M", "[1] [b*S*I*exp(-M)]"},
		{"a dose response", "compartments S, I\nS' = r - S*(1 - exp(-b*I))\nI' = S*(1 - exp(-b*I)) - g*I", "[1] [S*(1 - exp(-b*I))]"},
	} {
		split, err := symbolic.Derive(t.Context(), parse(t, head+c.source)).Split()
		if err != nil {
			t.Errorf("%s: %v", c.name, err)
		} else if got := fmt.Sprint(split.Infected, " ", split.NewInfections); got != c.want {
			t.Errorf("%s: got %s, want %s", c.name, got, c.want)
		}
	}
}

func randomFormula(random *rand.Rand, depth int, functions bool) string {
	if depth == 0 {
		return []string{"x", "y", "a", "b", "(1 - b)", "2", "0.3"}[random.IntN(7)]
	}
	shapes := []string{"(%s + %s)", "(%s - %s)", "%s*%s", "%s/(1 + (%s)^2)"}
	if functions {
		shapes = append(shapes, "exp(-(%s)^2)*%s", "sqrt(1 + (%s)^2)*tanh(%s)", "max(%s, sin(%s))", "(2 + cos(%s))^tanh(%s)", "log(1 + abs(%s))*atan(%s)")
	}
	return fmt.Sprintf(shapes[random.IntN(len(shapes))], randomFormula(random, depth-1, functions), randomFormula(random, random.IntN(depth), functions))
}

const twoByTwo = "compartments x, y\nparam a = 0.7, b = 0.35 in (0, 1)\ny' = -(a + b)*(1 - b)*y\nx' = "

func TestDerivativesAgreeWithFiniteDifferences(t *testing.T) {
	random := rand.New(rand.NewPCG(1, 1))
	for range 150 {
		m := parse(t, twoByTwo+randomFormula(random, 3, true))
		jacobian := symbolic.Derive(t.Context(), m).Jacobian()
		at := func(x, y float64) dsl.Point { return dsl.Point{Parameters: m.Values(), State: []float64{x, y}} }
		const x, y, h = 0.83, 1.27, 1e-6
		rate := m.Compartments[0].Rate
		for j, want := range []float64{(rate.Eval(at(x+h, y)) - rate.Eval(at(x-h, y))) / (2 * h), (rate.Eval(at(x, y+h)) - rate.Eval(at(x, y-h))) / (2 * h)} {
			if got := jacobian[0][j].Eval(at(x, y)); !(math.Abs(got-want) <= 1e-6*(1+math.Abs(want))) {
				t.Errorf("the derivative %d of %v is %v = %v, want %v", j, rate, jacobian[0][j], got, want)
			}
		}
	}
}

func TestASimplifiedFormulaPrintsAndParsesToTheSameValue(t *testing.T) {
	random := rand.New(rand.NewPCG(2, 2))
	m := parse(t, twoByTwo+"0")
	system := symbolic.Derive(t.Context(), m)
	for range 150 {
		original, err := parser.Expression(m, randomFormula(random, 3, false))
		if err != nil {
			t.Fatal(err)
		}
		again, err := parser.Expression(m, system.Simplify(original).WrittenOut().String())
		if err != nil {
			t.Fatal(err)
		}
		at := dsl.Point{Parameters: m.Values(), State: []float64{0.83, 1.27}}
		if got, want := again.Eval(at), original.Eval(at); math.Abs(got-want) > 1e-11*(1+math.Abs(want)) {
			t.Errorf("%v became %v", original, again)
		}
	}
}

func TestRouthHurwitzAgreesWithEigenvalues(t *testing.T) {
	random := rand.New(rand.NewPCG(3, 3))
	stable := 0
	for range 200 {
		n := 1 + random.IntN(9)
		rows := make([][]float64, n)
		for i := range rows {
			for range n {
				rows[i] = append(rows[i], random.NormFloat64())
			}
			rows[i][i] -= math.Sqrt(float64(n))
		}
		var eigen mat.Eigen
		eigen.Factorize(mat.NewDense(n, n, slices.Concat(rows...)), mat.EigenNone)
		want := 1
		if !slices.ContainsFunc(eigen.Values(nil), func(z complex128) bool { return real(z) > 0 }) {
			want, stable = -1, stable+1
		}
		if got := symbolic.RouthHurwitz(rows); got.Growth != want || !got.Certain {
			t.Errorf("%v: %+v", rows, got)
		}
	}
	if stable < 40 || stable > 160 {
		t.Errorf("%d of 200 matrices were stable, which tests one side only", stable)
	}
}

func TestRouthHurwitzOnTheAxis(t *testing.T) {
	for name, c := range map[string]struct {
		matrix [][]float64
		growth int
	}{
		"a centre":           {[][]float64{{0, 1}, {-1, 0}}, 0},
		"a Hopf point":       {[][]float64{{0, 1, 0}, {0, 0, 1}, {-2, -1, -2}}, 0},
		"a double zero":      {[][]float64{{0, 1, 0}, {0, 0, 0}, {0, 0, -1}}, 0},
		"a zero and growth":  {[][]float64{{0, 0}, {0, 0.1}}, 1},
		"x^4 + 1":            {[][]float64{{0, 1, 0, 0}, {0, 0, 1, 0}, {0, 0, 0, 1}, {-1, 0, 0, 0}}, 1},
		"widely split rates": {[][]float64{{-1e-8, 1e8}, {0, -1e8}}, -1},
	} {
		if got := symbolic.RouthHurwitz(c.matrix).Growth; got != c.growth {
			t.Errorf("%s: growth %d, want %d", name, got, c.growth)
		}
	}
}
