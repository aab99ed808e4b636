package diag

// The limits of the language. docs/limits.md states them for users.
const (
	MaxFileBytes    = 4 << 20
	MaxTokens       = 500_000
	MaxNesting      = 200   // brackets, one inside another
	MaxOperators    = 1_000 // the same for signs, powers and all other operators
	MaxDefinitions  = 2_000 // names, each defined through the next
	MaxDigits       = 400
	MaxNameLength   = 200
	MaxExponent     = 10_000    // also of powers of powers, multiplied out
	MaxWrittenOut   = 1_000_000 // operations in a formula with its names written out
	MaxLabels       = 100_000
	MaxDimensions   = 6
	MaxCompartments = 200_000
	MaxElements     = 1_000_000 // parameters and lets
	MaxSteps        = 3_000_000 // of expanding indices
	MaxDataBytes    = 64 << 20
	MaxDataCells    = 4_000_000
	MaxDiagnostics  = 100
)
