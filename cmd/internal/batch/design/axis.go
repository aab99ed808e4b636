package design

import (
	"errors"
	"fmt"
	"maps"
	"math"
	"math/big"
	"regexp"
	"slices"
	"strconv"
	"strings"

	"github.com/epi-lang/epi/dsl"
	"github.com/epi-lang/epi/parser"
)

// maxStored is the longest log grid that is worked out once and kept.
const maxStored = 1 << 14

// Axis is one --vary: a grid or list, with At, or something to sample, with Quantile.
type Axis struct {
	Field
	Text      string  // what follows the name
	Low, High float64 // of a range, in the order written
	Log       bool
	Count     int64
	At        func(point int64) float64
	Quantile  func(p float64) float64
	Warnings  []string

	stride    int64
	dimension int
}

// Sampled reports whether the axis is a distribution.
func (a *Axis) Sampled() bool { return a.Quantile != nil }

// ParseAxis reads NAME=LOW:HIGH[:COUNT][:log], NAME=A,B,C or NAME=DISTRIBUTION(...).
func ParseAxis(m *dsl.Model, text string) (*Axis, error) {
	name, values, found := cutName(text)
	a := &Axis{Text: strings.TrimSpace(values)}
	err := errors.New("write NAME=LOW:HIGH:COUNT, as in beta=0.1:0.5:50")
	if found && a.Text != "" {
		if a.Field, err = Resolve(m, name); err == nil {
			err = a.parse(m)
		}
	}
	if err != nil {
		return nil, fmt.Errorf("--vary %.80s: %w", text, err)
	}
	return a, nil
}

// ParseRange reads NAME=LOW:HIGH[:log] for one parameter or initial value.
func ParseRange(m *dsl.Model, text string) (*Axis, error) {
	name, values, _ := cutName(text)
	a, parts := &Axis{Text: values}, strings.Split(values, ":")
	err := errors.New("write NAME=LOW:HIGH, as in beta=0.1:0.5")
	if len(parts) == 2 || len(parts) == 3 && slices.Contains(parts, "log") {
		if a.Field, err = Resolve(m, name); err == nil {
			_, err = a.parseEnds(m, parts)
		}
	}
	if err == nil && len(a.Targets) > 1 {
		err = fmt.Errorf("name one element, such as %s", a.Targets[0])
	}
	if err != nil {
		return nil, fmt.Errorf("--vary %.80s: %w", text, err)
	}
	return a, nil
}

func (a *Axis) parse(m *dsl.Model) error {
	if strings.Contains(a.Text, ":") {
		return a.parseRange(m, strings.Split(a.Text, ":"))
	}
	name, inside, isCall := strings.Cut(a.Text, "(")
	name = strings.ToLower(strings.TrimSpace(name))
	if _, known := usages[name]; known && isCall && strings.HasSuffix(inside, ")") {
		args, err := constants(m, Split(strings.TrimSuffix(inside, ")")))
		if err != nil {
			return err
		}
		a.Log = strings.HasPrefix(name, "log")
		return a.sample(m, name, args)
	}
	list, err := constants(m, Split(a.Text))
	if err != nil && isCall && name != "" && dsl.Function(name) == nil && !strings.ContainsAny(name, "+-*/,") {
		return fmt.Errorf("the distributions are %s", strings.Join(slices.Sorted(maps.Keys(usages)), ", "))
	}
	a.Count, a.At = int64(len(list)), func(i int64) float64 { return list[i] }
	return err
}

// parseEnds reads the ends and the scale of a range, and returns its count, if it has one.
func (a *Axis) parseEnds(m *dsl.Model, parts []string) (count []string, err error) {
	if at := slices.IndexFunc(parts, func(s string) bool { return strings.TrimSpace(s) == "log" }); at >= 0 {
		a.Log, parts = true, slices.Delete(parts, at, at+1)
	}
	if len(parts) < 2 || len(parts) > 3 {
		return nil, errors.New("a range is LOW:HIGH or LOW:HIGH:COUNT, with :log after it for a log scale")
	}
	ends, err := constants(m, parts[:2])
	if err != nil {
		return nil, err
	}
	switch a.Low, a.High = ends[0], ends[1]; {
	case a.Log && min(a.Low, a.High) <= 0:
		return nil, errors.New("a log scale needs ends above zero")
	case math.IsInf(a.High-a.Low, 0) || a.Log && math.IsInf(a.High/a.Low+a.Low/a.High, 0):
		return nil, errors.New("the range is too wide")
	case len(parts) == 2 && a.Low >= a.High:
		return nil, errors.New("the low end must be below the high end")
	}
	return parts[2:], nil
}

func (a *Axis) parseRange(m *dsl.Model, parts []string) error {
	rest, err := a.parseEnds(m, parts)
	switch {
	case err != nil:
		return err
	case len(rest) == 0 && a.Log:
		return a.sample(m, "loguniform", []float64{a.Low, a.High})
	case len(rest) == 0:
		return a.sample(m, "uniform", []float64{a.Low, a.High})
	}
	count, err := strconv.ParseFloat(strings.TrimSpace(rest[0]), 64)
	if err != nil || count < 1 || count > maxRows || count != math.Floor(count) {
		return fmt.Errorf("the third part is the number of points, a whole number from 1 to %g, and not a step", float64(maxRows))
	}
	if count == 1 && a.Low != a.High {
		return errors.New("one point cannot be at both ends; the order is LOW:HIGH:COUNT")
	}
	if a.Count = int64(count); a.Log {
		a.At = logGrid(a.Low, a.High, a.Count)
	} else {
		a.At = linearGrid(a.Low, a.High, a.Count)
	}
	return nil
}

func (a *Axis) sample(m *dsl.Model, name string, args []float64) error {
	law, err := newDistribution(name, args)
	if err != nil {
		return err
	}
	low, high := Admissible(m, a.Targets[0])
	quantile, lost, err := truncate(law, low, high)
	if err != nil {
		return fmt.Errorf("%w, which for %s is %g to %g", err, a.Name, low, high)
	}
	if a.Quantile = quantile; lost >= 1e-3 {
		a.Warnings = append(a.Warnings, fmt.Sprintf("%.3g%% of %s lies outside the range of %s (%g to %g) and is left out",
			100*lost, a.Text, a.Name, low, high))
	}
	return nil
}

// linearGrid works in whole numbers where it can, so that 0.1:0.5:5 holds 0.3 and not 0.30000000000000004.
func linearGrid(low, high float64, count int64) func(int64) float64 {
	steps := float64(max(count-1, 1))
	a, b := dsl.Decimal(low), dsl.Decimal(high) // both are finite
	common := new(big.Rat).SetFrac(a.Denom(), b.Denom()).Denom()
	denominator := new(big.Rat).SetInt(new(big.Int).Mul(a.Denom(), common))
	from, _ := a.Mul(a, denominator).Float64()
	to, _ := b.Mul(b, denominator).Float64()
	if scale, _ := denominator.Float64(); max(math.Abs(from), math.Abs(to), scale)*steps < 1<<53 {
		return func(i int64) float64 { return (from*(steps-float64(i)) + to*float64(i)) / (scale * steps) }
	}
	return func(i int64) float64 {
		share := float64(i) / steps
		return float64(low*(1-share)) + float64(high*share) // rounded apart, to be the same on every processor
	}
}

// logGrid rounds to 14 digits, so that 1e-3:10:5:log holds whole powers of ten.
func logGrid(low, high float64, count int64) func(int64) float64 {
	at := func(i int64) float64 {
		switch i {
		case 0:
			return low
		case count - 1:
			return high
		}
		return dsl.Round(low*math.Pow(high/low, float64(i)/float64(count-1)), 14)
	}
	if count > maxStored {
		return at
	}
	stored := make([]float64, count)
	for i := range stored {
		stored[i] = at(int64(i))
	}
	return func(i int64) float64 { return stored[i] }
}

// constants evaluates formulas in the model's own numbers, such as 1/14 or 2*beta.
func constants(m *dsl.Model, texts []string) ([]float64, error) {
	values, eval := make([]float64, len(texts)), dsl.Point{Parameters: m.Values(), State: m.InitialState()}.Evaluator()
	for i, text := range texts {
		if strings.TrimSpace(text) == "" {
			return nil, errors.New("a number is missing")
		}
		formula, err := parser.Expression(m, text)
		if err != nil {
			return nil, err
		}
		if values[i] = eval(formula); math.IsNaN(values[i]) || math.IsInf(values[i], 0) {
			return nil, fmt.Errorf("%s is not a finite number", strings.TrimSpace(text))
		}
	}
	return values, nil
}

// Split cuts a list at the commas that are in no bracket.
func Split(list string) []string {
	var items []string
	depth, from := 0, 0
	for i, r := range withoutLabels(list) {
		switch {
		case r == '(' || r == '[':
			depth++
		case r == ')' || r == ']':
			depth--
		case r == ',' && depth == 0:
			items, from = append(items, strings.TrimSpace(list[from:i])), i+1
		}
	}
	return append(items, strings.TrimSpace(list[from:]))
}

var quotedLabel = regexp.MustCompile(`"[^"]*"`)

// withoutLabels blanks the texts in quotes, and keeps every other byte in its place.
func withoutLabels(text string) string {
	return quotedLabel.ReplaceAllStringFunc(text, func(label string) string { return strings.Repeat(" ", len(label)) })
}

func cutName(text string) (name, values string, found bool) {
	if at := strings.Index(withoutLabels(text), "="); at >= 0 {
		return text[:at], text[at+1:], true
	}
	return text, "", false
}
