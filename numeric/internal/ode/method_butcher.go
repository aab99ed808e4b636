package ode

// butcher is Butcher's (1964) method of order 5.
var butcher = &Tableau{
	Order: 5,
	Nodes: []float64{1. / 4, 1. / 4, 1. / 2, 3. / 4, 1, 1},
	Weights: [][]float64{
		{1. / 4},
		{1. / 8, 1. / 8},
		{0, -1. / 2, 1},
		{3. / 16, 0, 0, 9. / 16},
		{-3. / 7, 2. / 7, 12. / 7, -12. / 7, 8. / 7},
		{7. / 90, 0, 32. / 90, 12. / 90, 32. / 90, 7. / 90},
	},
}
