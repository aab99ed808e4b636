// Package sbml translates between the model language and SBML, the format in
// which published models are exchanged.
//
// It reads the core of Levels 2 and 3, and writes Level 3 Version 2. What the
// language cannot say is refused by name; nothing that changes a simulation is
// left out.
package sbml

import (
	"cmp"
	"errors"
	"fmt"
	"slices"
	"strings"

	"github.com/epi-lang/epi/dsl"
	"github.com/epi-lang/epi/dsl/lists"
)

// Import writes an SBML document in the model language, for package parser to
// read. The notes say what was skipped or assumed. File names the document in
// messages and in the text's first comment.
func Import(file string, document []byte) (source []byte, notes []string, err error) {
	t, err := translate(file, document)
	if err != nil {
		return nil, nil, err
	}
	source = t.write()
	if err := t.err(); err != nil {
		return nil, nil, err
	}
	return source, t.notes, nil
}

// fault is a reason that a document cannot be imported.
type fault struct {
	file        string
	line        int
	message     string
	unsupported bool // the document may well be valid
}

func (f fault) Error() string { return fmt.Sprintf("%s:%d: %s", f.file, f.line, f.message) }

// mostFaults is how many are reported in one run.
const mostFaults = 10

// translator holds a model on its way from SBML. Its methods record faults and
// carry on, so that one run reports several.
type translator struct {
	file       string
	level      string
	model      *element
	functions  map[string]*element
	quantities []*quantity
	byID       map[string]*quantity
	flows      []flow
	events     []*event
	budget     int // of formula nodes
	notes      []string
	faults     []fault
}

func translate(file string, document []byte) (*translator, error) {
	root, err := readXML(file, document)
	if err != nil {
		return nil, err
	}
	t := &translator{file: file, functions: map[string]*element{}, byID: map[string]*quantity{}, budget: mostNodes}
	t.readHeader(root)
	for _, step := range []func(){t.declare, t.readRules, t.readEvents, t.settleSpecies, t.readReactions, t.settleRates, t.orderEvents} {
		if t.model == nil || len(t.faults) >= mostFaults {
			break
		}
		step()
	}
	return t, t.err()
}

func (t *translator) err() error {
	slices.SortStableFunc(t.faults, func(a, b fault) int { return cmp.Compare(a.line, b.line) })
	errs := lists.Map(t.faults, func(f fault) error { return f })
	return errors.Join(errs...)
}

func (t *translator) record(f fault) *dsl.Expr {
	if len(t.faults) < mostFaults && !slices.ContainsFunc(t.faults, func(other fault) bool { return other.message == f.message }) {
		t.faults = append(t.faults, f)
	}
	return dsl.Int(0)
}

// fail records a mistake in the document, and returns a formula to carry on with.
func (t *translator) fail(at *element, format string, args ...any) *dsl.Expr {
	return t.record(fault{t.file, at.line, oneLine(fmt.Sprintf(format, args...)), false})
}

// refuse is fail for a feature of SBML that the language lacks.
func (t *translator) refuse(at *element, format string, args ...any) *dsl.Expr {
	return t.record(fault{t.file, at.line, "not supported: " + oneLine(fmt.Sprintf(format, args...)), true})
}

func (t *translator) note(format string, args ...any) {
	const mostNotes = 30
	switch note := oneLine(fmt.Sprintf(format, args...)); {
	case len(t.notes) == mostNotes:
		t.notes = append(t.notes, "further notes are left out")
	case len(t.notes) < mostNotes && !slices.Contains(t.notes, note):
		t.notes = append(t.notes, note)
	}
}

// parts lists the elements that the core allows within those that are read,
// beside notes and annotations. Any other is refused, since it may be a misspelling.
var parts = map[string]string{
	"model": "listOfFunctionDefinitions listOfUnitDefinitions listOfCompartmentTypes listOfSpeciesTypes listOfCompartments " +
		"listOfSpecies listOfParameters listOfInitialAssignments listOfRules listOfConstraints listOfReactions listOfEvents",
	"listOfFunctionDefinitions": "functionDefinition", "listOfCompartments": "compartment", "listOfSpecies": "species",
	"listOfParameters": "parameter", "listOfInitialAssignments": "initialAssignment",
	"listOfRules": "assignmentRule rateRule algebraicRule", "listOfReactions": "reaction", "listOfEvents": "event",
	"reaction":        "listOfReactants listOfProducts listOfModifiers kineticLaw",
	"listOfReactants": "speciesReference", "listOfProducts": "speciesReference", "speciesReference": "stoichiometryMath",
	"kineticLaw": "math listOfParameters listOfLocalParameters", "listOfLocalParameters": "localParameter",
	"event": "trigger priority delay listOfEventAssignments", "listOfEventAssignments": "eventAssignment",
	"assignmentRule": "math", "rateRule": "math", "initialAssignment": "math", "eventAssignment": "math",
	"trigger": "math", "priority": "math", "delay": "math", "stoichiometryMath": "math",
}

func (t *translator) readHeader(root *element) {
	if root.name != "sbml" {
		t.fail(root, "this is XML, but not SBML: it starts with <%s>", root.name)
		return
	}
	if t.level = root.attribute("level"); t.level != "2" && t.level != "3" {
		t.refuse(root, "SBML Level %s; convert the file to Level 2 or 3", cmp.Or(t.level, "unknown"))
		return
	}
	for _, a := range root.attributes {
		if a.Name.Local != "required" || a.Name.Space == "" {
			continue
		}
		if isTrue(a.Value) {
			t.refuse(root, "the required package %s", packageName(a.Name.Space))
		} else {
			t.note("the package %s is not required, and was skipped", packageName(a.Name.Space))
		}
	}
	if len(root.all("model")) != 1 {
		t.fail(root, "an SBML file must hold one <model>")
	} else if len(t.faults) == 0 {
		t.model = root.child("model")
		t.checkParts(t.model)
	}
}

func (t *translator) checkParts(e *element) {
	allowed, checked := parts[e.name]
	if !checked {
		return
	}
	seen := map[string]bool{}
	for _, child := range e.children {
		switch {
		case child.name == "notes" || child.name == "annotation":
		case child.space != e.space && child.name != "math":
			t.note("the package %s is not required, and was skipped", packageName(child.space))
		case !slices.Contains(strings.Fields(allowed), child.name):
			t.fail(child, "<%s> does not belong in <%s>", child.name, e.name)
		case seen[child.name] && !strings.HasPrefix(e.name, "listOf"):
			t.fail(child, "<%s> has more than one <%s>", e.name, child.name)
		default:
			seen[child.name] = true
			t.checkParts(child)
		}
	}
}

// packageName finds "comp" in http://www.sbml.org/sbml/level3/version1/comp/version1.
func packageName(namespace string) string {
	if path := strings.Split(namespace, "/"); len(path) == 8 && path[3] == "sbml" {
		return path[6]
	}
	return namespace
}
