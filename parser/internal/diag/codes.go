package diag

// Code names a kind of mistake. A code keeps its meaning for ever.
type Code string

// Errors in the text.
const (
	NotText          Code = "E101"
	BadCharacter     Code = "E102"
	OpenQuote        Code = "E103"
	Bracket          Code = "E104"
	BadNumber        Code = "E105"
	MissingTimes     Code = "E106"
	UnknownStatement Code = "E107"
	Syntax           Code = "E108"
	Continuation     Code = "E109"
	ForeignNotation  Code = "E110"
)

// Errors in names and meaning.
const (
	UnknownName    Code = "E201"
	Duplicate      Code = "E202"
	Circular       Code = "E203"
	WrongKind      Code = "E204"
	BadCall        Code = "E205"
	NotAllowedHere Code = "E206"
	NoCompartments Code = "E207"
	FlowAndRate    Code = "E208"
	BadFlow        Code = "E209"
	BadMark        Code = "E210"
	OutOfRange     Code = "E211"
	BadRange       Code = "E212"
	Undefined      Code = "E213"
	BadCondition   Code = "E214"
	BadClaim       Code = "E215"
	NoEquilibrium  Code = "E216" // found by analysis, not by the parser
	WrongPeriod    Code = "E230" // likewise
)

// Errors in indices and data, and the limits.
const (
	BadIndex     Code = "E301"
	BadSubscript Code = "E302"
	BadShape     Code = "E303"
	BadData      Code = "E304"
	Limit        Code = "E401"
)

// Warnings.
const (
	EmptySource    Code = "W101"
	Unused         Code = "W102"
	Unbalanced     Code = "W103"
	Isolated       Code = "W104"
	AgainstAssume  Code = "W105"
	RepeatedFlow   Code = "W106"
	Misleading     Code = "W107"
	NegativeAmount Code = "W108"
)
