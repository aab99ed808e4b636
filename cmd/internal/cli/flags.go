package cli

import (
	"errors"
	"fmt"
	"math"
	"slices"
	"strconv"
	"strings"

	"github.com/spf13/cobra"

	"github.com/epi-lang/epi/dsl"
	"github.com/epi-lang/epi/dsl/prose"
	"github.com/epi-lang/epi/parser"
)

// constant reads a number, or a formula of numbers such as 20*365. It is nil for any other text.
func constant(text string) *dsl.Expr {
	formula, err := parser.Expression(&dsl.Model{}, text)
	if err != nil || formula.Contains(dsl.OpResult) || formula.Contains(dsl.OpTime) {
		return nil
	}
	return formula
}

// numberValue is a flag that takes a constant.
type numberValue struct {
	value       *float64
	least, most float64
}

func (n numberValue) Set(text string) error {
	formula := constant(text)
	if formula == nil {
		return errors.New("a number, such as 100, 0.5 or 1e-6")
	}
	switch *n.value = formula.Eval(dsl.Point{}); {
	case *n.value >= n.least && *n.value <= n.most:
		return nil
	case n.most < math.MaxFloat64:
		return fmt.Errorf("from %g to %g", n.least, n.most)
	case n.least > 0:
		return errors.New("more than 0")
	}
	return errors.New("0 or more")
}

func (n numberValue) String() string { return strconv.FormatFloat(*n.value, 'g', -1, 64) }
func (numberValue) Type() string     { return "float64" }

func positiveFlag(cmd *cobra.Command, value *float64, name, usage string) {
	cmd.Flags().Var(numberValue{value, math.SmallestNonzeroFloat64, math.MaxFloat64}, name, usage)
}

type whole interface {
	int | int64 | uint16 | uint64
}

// wholeValue is a flag that takes a whole constant. The flag library's own
// would refuse 1e6, and read 010 as eight.
type wholeValue[T whole] struct {
	value       *T
	least, most T
}

func (w wholeValue[T]) Set(text string) error {
	if formula := constant(text); formula != nil {
		if exact := formula.Exact(nil, nil); exact != nil && exact.IsInt() && exact.Num().IsUint64() {
			if n := exact.Num().Uint64(); n >= uint64(w.least) && n <= uint64(w.most) {
				*w.value = T(n)
				return nil
			}
		}
	}
	if uint64(w.most) >= math.MaxInt {
		return fmt.Errorf("a whole number, %d or more", w.least)
	}
	return fmt.Errorf("a whole number from %d to %d", w.least, w.most)
}

func (w wholeValue[T]) String() string { return fmt.Sprint(*w.value) }
func (wholeValue[T]) Type() string     { return "int" }

// wholeFlag gives a command a flag whose default is what value holds now.
func wholeFlag[T whole](cmd *cobra.Command, value *T, name string, least, most T, usage string) {
	cmd.Flags().Var(wholeValue[T]{value, least, most}, name, usage)
}

// choiceValue is a flag that takes one of a few words, in small or capital letters.
type choiceValue[T ~string] struct {
	value   *T
	choices []string
}

func (c choiceValue[T]) Set(text string) error {
	if text = strings.ToLower(text); !slices.Contains(c.choices, text) {
		return errors.New(oneOf(c.choices))
	}
	*c.value = T(text)
	return nil
}

func (c choiceValue[T]) String() string { return string(*c.value) }
func (choiceValue[T]) Type() string     { return "word" }

// choiceFlag gives a command a flag whose default is what value holds now.
func choiceFlag[T ~string](cmd *cobra.Command, value *T, name, usage string, choices ...string) {
	cmd.Flags().Var(choiceValue[T]{value, choices}, name, usage)
	completeFlag(cmd, name, choices...)
}

func languageFlag(cmd *cobra.Command, language *prose.Language) {
	*language = prose.English
	choiceFlag(cmd, language, "lang", "the `LANGUAGE` of the words: en, or id for Indonesian", string(prose.English), string(prose.Indonesian))
}

// effortFlag multiplies the budgets of proofs and of searches for counterexamples.
func effortFlag(cmd *cobra.Command, effort *int, until string) {
	*effort = 1
	wholeFlag(cmd, effort, "effort", 1, 1000, "work up to `N` times as long before "+until)
}

// untilFlag gives a command --until. The note says what happens without it.
func untilFlag(cmd *cobra.Command, until *float64, note string) {
	cmd.Flags().Var(numberValue{until, 1e-100, 1e100}, "until", "simulate from 0 to this `TIME`"+note)
}

const untilSettled = " (default: until the model settles)"

func toleranceFlags(cmd *cobra.Command, relative, absolute *float64) {
	*relative = 1e-8
	cmd.Flags().Var(numberValue{relative, 1e-14, 0.1}, "rtol", "the relative `ERROR` allowed in a simulation's step")
	cmd.Flags().Var(numberValue{absolute, 0, math.MaxFloat64}, "atol", "an absolute `ERROR` that is always allowed (default none)")
}
