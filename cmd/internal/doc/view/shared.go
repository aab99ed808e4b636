package view

// The symbols and arrangements that the working and the figures must share with the results.
var (
	EigenvalueSymbol = eigenvalueSymbol
	PointLabel       = pointLabel
	VectorEntry      = vectorEntry
	KeepsIndices     = keepsIndices
	MinusRoot        = minusRoot
)
