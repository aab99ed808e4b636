package main

import (
	"fmt"
	"go/types"
	"strings"
	"testing"

	"golang.org/x/tools/go/packages"
)

// exportedAPI is a line for each thing that another module's code can rely on.
func exportedAPI(t *testing.T) (lines []string) {
	config := &packages.Config{Context: t.Context(), Mode: packages.NeedName | packages.NeedTypes}
	loaded, err := packages.Load(config, module+"/dsl/...", module+"/parser/...", module+"/symbolic/...", module+"/numeric/...", module+"/models/...")
	if err != nil || packages.PrintErrors(loaded) > 0 {
		t.Fatal("the packages do not load: ", err)
	}
	for _, p := range loaded {
		for _, name := range p.Types.Scope().Names() {
			if object := p.Types.Scope().Lookup(name); object.Exported() && !strings.Contains(p.PkgPath, "/internal/") {
				for _, promise := range promises(object) {
					lines = append(lines, strings.TrimPrefix(p.PkgPath, module+"/")+"."+name+promise)
				}
			}
		}
	}
	return lines
}

func promises(object types.Object) []string {
	switch o := object.(type) {
	case *types.Const:
		return []string{fmt.Sprint(" const ", spelled(o.Type()), " = ", o.Val())}
	case *types.Var:
		return []string{" var " + spelled(o.Type())}
	case *types.Func:
		return []string{" " + spelled(o.Type())}
	}
	var lines []string
	if types.Comparable(object.Type()) {
		lines = append(lines, " comparable")
	}
	if fields, ok := object.Type().Underlying().(*types.Struct); ok {
		lines = append(lines, " struct")
		for field := range fields.Fields() {
			if field.Exported() {
				lines = append(lines, "."+field.Name()+" "+spelled(field.Type()))
			}
		}
	} else {
		lines = append(lines, " is "+spelled(object.Type().Underlying())) // an interface may not even grow
	}
	for receiver, of := range map[string]types.Type{"": object.Type(), " (pointer)": types.NewPointer(object.Type())} {
		for method := range types.NewMethodSet(of).Methods() {
			if method.Obj().Exported() {
				lines = append(lines, "."+method.Obj().Name()+receiver+" "+spelled(method.Type()))
			}
		}
	}
	return lines
}

// spelled leaves out the names of a function's parameters, which may change.
func spelled(t types.Type) string {
	signature, ok := t.(*types.Signature)
	if !ok {
		return types.TypeString(t, (*types.Package).Name)
	}
	list := func(tuple *types.Tuple, variadic bool) string {
		var words []string
		for v := range tuple.Variables() {
			words = append(words, spelled(v.Type()))
		}
		if variadic {
			words[len(words)-1] = "..." + strings.TrimPrefix(words[len(words)-1], "[]")
		}
		return "(" + strings.Join(words, ", ") + ")"
	}
	return "func" + list(signature.Params(), signature.Variadic()) + " " + list(signature.Results(), false)
}
