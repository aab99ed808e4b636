package check

import "slices"

// titleGroups keeps what the data files call numbered groups, for tables and figures.
func (c *checker) titleGroups() {
	for k, x := range c.model.Indices {
		titles := c.indices[x.Name].foreign
		if distinct := slices.Compact(slices.Sorted(slices.Values(titles))); len(distinct) == len(x.Labels) && !slices.Contains(titles, "") {
			c.model.Indices[k].Titles = titles
		}
	}
}
