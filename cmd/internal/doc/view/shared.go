package view

// The symbols and arrangements that the working must share with the results.
var (
	EigenvalueSymbol = eigenvalueSymbol
	PointLabel       = pointLabel
	VectorEntry      = vectorEntry
	MinusRoot        = minusRoot
)
