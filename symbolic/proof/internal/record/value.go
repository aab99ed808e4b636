package record

import (
	"encoding/json"
	"maps"
	"math"
	"reflect"
	"slices"
	"strings"

	"github.com/epi-lang/epi/symbolic/internal/poly"
	"github.com/epi-lang/epi/symbolic/proof/internal/check"
)

// words are how each enumeration is stored.
var words = map[reflect.Type][]string{
	reflect.TypeFor[check.Sign](): {
		check.Impossible: "none", check.Negative: "<0", check.Zero: "=0", check.NonPositive: "<=0",
		check.Positive: ">0", check.NonZero: "!=0", check.NonNegative: ">=0", check.Any: "any",
	},
	reflect.TypeFor[check.Method](): {
		check.Substitute: "substitute", check.Product: "product", check.Sum: "sum", check.Multiple: "multiple",
		check.Mean: "mean", check.Infer: "infer", check.Cases: "cases",
	},
	reflect.TypeFor[check.StepKind](): {check.Solve: "solve", check.Shift: "shift", check.Share: "share", check.Scale: "scale"},
	reflect.TypeFor[check.LimitKind](): {
		check.Compare: "compare", check.Decay: "decay", check.Fade: "fade", check.Repel: "repel", check.Stationary: "stationary",
		check.Wane: "wane", check.Barrier: "barrier", check.Ceiling: "ceiling", check.Floor: "floor", check.Invade: "invade",
		check.Average: "average",
	},
}

// Fields lists a struct's members by the names under which they are stored. Those of an embedded struct count as its own.
func Fields(t reflect.Type) map[string][]int {
	fields := map[string][]int{}
	for _, f := range reflect.VisibleFields(t) {
		if !f.Anonymous {
			fields[strings.ToLower(f.Name)] = f.Index
		}
	}
	return fields
}

// encode turns a lemma's data into what encoding/json writes. A member is left out where it is nil, 0 or false.
func (c codec) encode(v reflect.Value) any {
	switch x := v.Interface().(type) {
	case poly.Frac:
		return c.fracText(x)
	case poly.Poly:
		return c.polyText(x)
	case check.Face:
		members := []int{}
		for i := range check.MaxCompartments {
			if x.Has(i) {
				members = append(members, i)
			}
		}
		return members
	}
	switch kind := v.Kind(); {
	case words[v.Type()] != nil:
		return words[v.Type()][v.Uint()]
	case (kind == reflect.Pointer || kind == reflect.Slice) && v.IsNil():
		return nil
	case kind == reflect.Pointer:
		return c.encode(v.Elem())
	case kind == reflect.Slice || kind == reflect.Array:
		list := make([]any, v.Len())
		for i := range list {
			list[i] = c.encode(v.Index(i))
		}
		return list
	case kind == reflect.Struct:
		object := map[string]any{}
		for name, index := range Fields(v.Type()) {
			if field := v.FieldByIndex(index); !field.IsZero() || words[field.Type()] != nil {
				object[name] = c.encode(field)
			}
		}
		return object
	}
	return v.Interface()
}

func (c codec) write(value any) json.RawMessage {
	var out strings.Builder
	encoder := json.NewEncoder(&out)
	encoder.SetEscapeHTML(false)
	_ = encoder.Encode(c.encode(reflect.ValueOf(value))) // only lists, objects, texts and whole numbers
	return json.RawMessage(out.String())
}

func as[T any](data any) T {
	value, ok := data.(T)
	expect(ok, "a value is of the wrong kind")
	return value
}

func (c codec) decode(data any, v reflect.Value) {
	const largestInt = 10_000
	switch x := v.Addr().Interface().(type) {
	case *poly.Frac:
		*x = c.frac(as[string](data))
	case *poly.Poly:
		*x = c.poly(as[string](data))
	case *check.Face:
		var members []int
		c.decode(data, reflect.ValueOf(&members).Elem())
		expect(!slices.ContainsFunc(members, func(i int) bool { return i < 0 || i >= check.MaxCompartments }), "there is no such compartment")
		*x = check.FaceOf(members...)
	case *int:
		number := as[float64](data)
		expect(number == math.Trunc(number) && math.Abs(number) <= largestInt, "%v is no small whole number", number)
		*x = int(number)
	case *bool:
		*x = as[bool](data)
	default:
		c.decodeComposite(data, v)
	}
}

func (c codec) decodeComposite(data any, v reflect.Value) {
	switch kind := v.Kind(); {
	case words[v.Type()] != nil:
		at := slices.Index(words[v.Type()], as[string](data))
		expect(at >= 0, "%.40q is none of %v", data, words[v.Type()])
		v.SetUint(uint64(at))
	case (kind == reflect.Pointer || kind == reflect.Slice) && data == nil:
	case kind == reflect.Pointer:
		v.Set(reflect.New(v.Type().Elem()))
		c.decode(data, v.Elem())
	case kind == reflect.Struct:
		fields, object := Fields(v.Type()), as[map[string]any](data)
		for _, name := range slices.Sorted(maps.Keys(object)) {
			expect(fields[name] != nil, "there is no member %.40q", name)
			c.decode(object[name], v.FieldByIndex(fields[name]))
		}
	default:
		list := as[[]any](data)
		if kind == reflect.Slice {
			v.Set(reflect.MakeSlice(v.Type(), len(list), len(list)))
		}
		expect(len(list) == v.Len(), "a list has the wrong length")
		for i, item := range list {
			c.decode(item, v.Index(i))
		}
	}
}

// read fills in the value that a pointer points to.
func (c codec) read(raw json.RawMessage, into any) {
	var data any
	expect(json.Unmarshal(raw, &data) == nil, "a member is missing")
	c.decode(data, reflect.ValueOf(into).Elem())
}
