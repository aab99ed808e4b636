package ode

// classical is the Runge-Kutta method of order 4.
var classical = &Tableau{
	Order:   4,
	Nodes:   []float64{1. / 2, 1. / 2, 1, 1},
	Weights: [][]float64{{1. / 2}, {0, 1. / 2}, {0, 0, 1}, {1. / 6, 1. / 3, 1. / 3, 1. / 6}},
}
