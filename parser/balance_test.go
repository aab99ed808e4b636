package parser_test

import (
	"fmt"
	"regexp"
	"strings"
	"testing"

	"github.com/epi-lang/epi/parser"
)

// fromEquations declares whatever the equations use.
func fromEquations(equations string) string {
	lines, seen := strings.Split(equations, "; "), map[string]bool{"let": true, "t": true, "exp": true, "new": true}
	var compartments, parameters []string
	for _, line := range lines {
		name, _, primed := strings.Cut(strings.Fields(strings.TrimPrefix(line, "let "))[0], "'")
		if seen[name] = true; primed {
			compartments = append(compartments, name)
		}
	}
	for _, name := range regexp.MustCompile(`\pL\w*`).FindAllString(equations, -1) {
		if !seen[name] {
			seen[name], parameters = true, append(parameters, name)
		}
	}
	return fmt.Sprintf("compartments %s\nparam %s\n%s", strings.Join(compartments, ", "), strings.Join(parameters, ", "), strings.Join(lines, "\n"))
}

const seir = "S' = A - b*S*I - mu*S + w*R; E' = b*S*I - (k + mu)*E; I' = k*E - (g + d + mu)*I; R' = g*I - (w + mu)*R"

func TestRightModelsGetNoWarning(t *testing.T) {
	for _, equations := range []string{
		seir, seir + "; D' = d*I", seir + "; C' = b*S*I", seir + "; C' = rho*k*E", seir + "; C' = rho*b*S*I; D' = d*I", seir + "; D' = mu*(S + E + I + R) + d*I",
		"x' = m*a*b*y*(1 - x) - r*x; y' = a*c*x*(1 - y) - g*y",
		"x' = m*a*b*y*(1 - x) - r*x; y' = a*c*x*(1 - y) - g*y; C' = m*a*b*y*(1 - x)",
		"I' = b*(N - I - V)*I/N + s*b*V*I/N - (mu + g)*I; V' = p*(N - I - V) - s*b*V*I/N - (mu + w)*V",
		"let S = N - E - I - R; E' = b*S*I - k*E; I' = k*E - g*I; R' = g*I - w*R",
		"let S = N - I - A; N' = L - mu*N - d*A; I' = b*S*I/N - (k + mu)*I; A' = k*I - (d + mu)*A",
		"E' = b*S0*(A + I) - k*E; A' = p*k*E - g*A; I' = (1 - p)*k*E - (g + h)*I; H' = h*I - r*H",
		"E' = b*S0*I - k*E; I' = k*E - g*I; C' = b*S0*I", "I' = b*I - g*I; R' = g*I",
		"let S = N - I - V; N' = L - mu*N - d*I; I' = b*S*(I + W) - (d + mu)*I; V' = nu*S - mu*V; W' = xi*I - c*W",
		"H' = a*V - r*H; V' = c*H - m*V",
		"S' = mu - b*S*W - mu*S; I' = b*S*W - (g + mu)*I; W' = xi*I - xi*W; R' = g*I - mu*R",
		"S' = L - b*S*B/(K + B) - mu*S; I' = b*S*B/(K + B) - (g + d + mu)*I; B' = e*I - c*B",
		"T' = s - d*T - b*T*V; I' = b*T*V - a*I - p*I*Z; V' = k*I - u*V - b*T*V; Z' = c*I*Z - h*Z",
		"T' = s - d*T - b*T*V; I' = b*T*V - a*I; V' = n*a*I - u*V",
		"let N = S + I; S' = mu*N - q*mu*I - b*S*I/N - mu*S; I' = b*S*I/N + q*mu*I - mu*I",
		"S' = -b*S*I; I' = b*S*I - g*I; R' = g*I; N' = S' + I' + R'",
		"X' = -b*X*Y; Y' = b*X*Y - a*Y*(Y + Z); Z' = a*Y*(Y + Z)",
	} {
		if _, diagnostics := parser.Parse("m.epi", []byte(fromEquations(equations))); strings.Contains(codes(diagnostics), "W103") || diagnostics.HasErrors() {
			t.Errorf("%s:\n%v", equations, diagnostics)
		}
	}
}

func TestATermWithOneNameChangedIsPointedOut(t *testing.T) {
	for _, c := range [][3]string{
		{"= b*S*I", "= b*S*E", "E where the other has I"}, {"= b*S*I", "= b*R*I", "R where the other has S"}, {"= b*S*I", "= w*S*I", "w where the other has b"},
		{"- b*S*I", "- b*S*R", "I where the other has R"}, {"= k*E", "= k*I", "I where the other has E"}, {"= k*E", "= k*S", "S where the other has E"},
		{"= k*E", "= g*E", "g where the other has k"}, {"(k + mu)", "(g + mu)", "k where the other has g"}, {"= g*I", "= g*E", "E where the other has I"},
		{"= g*I", "= k*I", "k where the other has g"}, {"w*R", "w*I", "I where the other has R"}, {"w*R", "g*R", "g where the other has w"},
	} {
		_, diagnostics := parser.Parse("m.epi", []byte(fromEquations(strings.Replace(seir, c[0], c[1], 1))))
		if !strings.Contains(diagnostics.Error(), "one has "+c[2]) {
			t.Errorf("%s for %s:\n%v", c[1], c[0], diagnostics)
		}
	}
}
