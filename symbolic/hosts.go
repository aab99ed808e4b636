package symbolic

import (
	"slices"

	"github.com/epi-lang/epi/dsl"
)

// Hosts are the compartments in the population of the first infected one, in all
// its strata. That leaves out vectors, and a pathogen in the environment.
func (s *System) Hosts() (hosts []int) {
	infected := s.Infected()
	family := func(i int) string {
		name, _ := dsl.SplitElement(s.model.Compartments[i].Name)
		return name
	}
	for _, population := range s.Network().Populations {
		if len(infected) > 0 && slices.ContainsFunc(population, func(i int) bool { return family(i) == family(infected[0]) }) {
			hosts = append(hosts, population...)
		}
	}
	slices.Sort(hosts)
	return hosts
}
