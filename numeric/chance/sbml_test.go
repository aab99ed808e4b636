package chance_test

import (
	"fmt"
	"testing"

	"github.com/epi-lang/epi/dsl/sbml"
	"github.com/epi-lang/epi/numeric/chance"
)

func TestAnSBMLReactionStaysOneEvent(t *testing.T) {
	const document = `<sbml xmlns="http://www.sbml.org/sbml/level3/version1/core" level="3" version="1"><model id="m">
<listOfCompartments><compartment id="c" size="1" constant="true"/></listOfCompartments>
<listOfSpecies><species id="P" compartment="c" initialAmount="100" hasOnlySubstanceUnits="true"/>
<species id="D" compartment="c" initialAmount="0" hasOnlySubstanceUnits="true"/></listOfSpecies>
<listOfParameters><parameter id="k" value="0.1" constant="true"/></listOfParameters>
<listOfReactions><reaction id="r" reversible="false">
<listOfReactants><speciesReference species="P" stoichiometry="%d"/></listOfReactants>
<listOfProducts><speciesReference species="D" stoichiometry="%d"/></listOfProducts>
<kineticLaw><math xmlns="http://www.w3.org/1998/Math/MathML">%s</math></kineticLaw></reaction></listOfReactions></model></sbml>`
	for _, law := range []string{"<apply><times/><ci>k</ci><ci>P</ci></apply>", "<ci>k</ci>", "<ci>P</ci>", "<cn>3</cn>"} {
		for _, c := range [][2]int{{2, 1}, {0, 5}, {2, 2}} {
			text, _, err := sbml.Import("m.xml", fmt.Appendf(nil, document, c[0], c[1], law))
			if err != nil {
				t.Fatal(err)
			}
			reactions, err := chance.Transitions(t.Context(), read(t, string(text)))
			var net [2]int
			for _, r := range reactions {
				for _, change := range r.Changes {
					net[change.Compartment] += change.By
				}
			}
			if err != nil || len(reactions) != 1 || net != [2]int{-c[0], c[1]} {
				t.Errorf("%d events change %v (%v) in\n%s", len(reactions), net, err, text)
			}
		}
	}
}
