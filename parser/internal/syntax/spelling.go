package syntax

// ForeignFunctions gives our name for a function that other languages spell otherwise.
var ForeignFunctions = map[string]string{
	"ln": "log", "arctan": "atan", "arcsin": "asin", "arccos": "acos", "ceiling": "ceil", "fabs": "abs",
}
