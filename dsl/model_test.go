package dsl_test

import (
	"fmt"
	"reflect"
	"strings"
	"testing"

	"github.com/epi-lang/epi/dsl"
)

// formulas visits every place for a formula under v, after giving each empty list one element.
func formulas(v reflect.Value, path string, visit func(path string, place **dsl.Expr)) {
	switch place := v.Addr().Interface().(type) {
	case **dsl.Expr:
		visit(path, place)
		return
	case **dsl.IndexForm, *dsl.Range:
		return
	}
	switch v.Kind() {
	case reflect.Pointer:
		if v.IsNil() {
			v.Set(reflect.New(v.Type().Elem()))
		}
		formulas(v.Elem(), path, visit)
	case reflect.Slice:
		if v.Len() == 0 {
			v.Set(reflect.MakeSlice(v.Type(), 1, 1))
		}
		formulas(v.Index(0), path, visit)
	case reflect.Struct:
		for field, value := range v.Fields() {
			if field.IsExported() {
				formulas(value, path+"."+field.Name, visit)
			}
		}
	case reflect.Map, reflect.Interface:
		panic(path + " could hide a formula from this test")
	}
}

func eachFormula(m *dsl.Model, visit func(path string, place **dsl.Expr)) {
	formulas(reflect.ValueOf(m).Elem(), "Model", visit)
}

// fullModel has a formula in every place that can hold one.
func fullModel() *dsl.Model {
	m := &dsl.Model{}
	eachFormula(m, func(path string, place **dsl.Expr) {
		if *place = dsl.Named("old", dsl.Int(1)); strings.HasSuffix(path, ".Target") {
			*place = &dsl.Expr{Op: dsl.OpParameter, Name: "old"}
		}
	})
	return m
}

func renamed(e *dsl.Expr) *dsl.Expr {
	return &dsl.Expr{Op: e.Op, Name: "new", Args: []*dsl.Expr{dsl.Int(2)}}
}

func TestNoFormulaEscapesRewriting(t *testing.T) {
	m := fullModel()
	rewritten := m.Rewritten(renamed)
	for want, model := range map[string]*dsl.Model{"old": m, "new": rewritten} {
		eachFormula(model, func(path string, place **dsl.Expr) {
			if *place == nil || (*place).Name != want {
				t.Errorf("%s should be %s: Model.Rewritten needs a line for it", path, want)
			}
		})
	}
}

func TestRewritingKeepsAModelWellFormed(t *testing.T) {
	m := parse(t, "compartments S\nparam a = 1, b = 2\nlet c = a\nS' = c - b*S\nat 3: a = 2, S = a")
	fixed := m.Rewritten(dsl.Rewriter(func(e *dsl.Expr) *dsl.Expr {
		if e.Name == "a" || e.Name == "c" {
			return dsl.Int(7)
		}
		return e
	}))
	set := fixed.Events[0].Assignments
	if got := fmt.Sprint(fixed.Rates(), fixed.Lets[0].Expr, fixed.Lets[0].Expr.Args, len(set), set[0].Target, set[0].Value); got != "[7 - b*S] c [7] 1 S 7" {
		t.Error(got)
	}
}

func TestNoFormulaEscapesTheIdentity(t *testing.T) {
	m := fullModel()
	before := fmt.Sprint(m.Identity())
	eachFormula(m, func(path string, place **dsl.Expr) {
		held := *place
		*place = renamed(held)
		// A flow's rate is part of its compartments' rates.
		counts := !strings.HasPrefix(path, "Model.Scenarios") && !strings.HasPrefix(path, "Model.Claims") && path != "Model.Flows.Rate"
		if changed := fmt.Sprint(m.Identity()) != before; changed != counts {
			t.Errorf("a change of %s changes the identity: %v", path, changed)
		}
		*place = held
	})
}
