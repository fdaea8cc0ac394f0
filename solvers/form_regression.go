package solvers

import "github.com/prox/prox/internal/array"

// Coordinatewise is the form of a problem that has a Regression, or whose
// Regression cd can make itself.
var Coordinatewise = &Form{"a smooth separable loss of a matrix, plus a separable penalty", func(p *Problem) bool {
	l1, isL1 := p.Prox.(L1)
	plain := p.Smooth == nil && (isL1 && l1.Weight >= 0 || Bounded.fits(p))
	return len(p.Splits) == 0 && (p.Regression != nil || plain)
}}

// Regression restates a whole Problem, up to a constant, as
//
//	minimise  Loss(K x + Offset) + Σ Ridge·x²/2 + Linear·x + Absolute·|x|  over the Box.
//
// The last term and the Box are the problem's Prox. Ridge, Linear and Absolute
// have one value for each unknown.
type Regression struct {
	K Operator
	// Blocks hold K's columns. They don't overlap, and other columns are zero.
	Blocks []Columns
	Offset []float64 // nil is zero

	// Loss is convex, and a sum over the elements of its argument.
	Loss Smooth
	// Curvature bounds the second derivatives of Loss.
	Curvature float64
	// Hessian holds them, as one value or one for each row, if Loss is quadratic.
	Hessian []float64

	Ridge, Linear, Absolute []float64
	Box
	// Reweigh is set if the penalty is concave in |x|. It stores its slopes at x as
	// the values of Absolute.
	Reweigh func(absolute, x []float64)
}

// Columns is the part diag(Scale)·Matrix of an operator that starts at column First.
type Columns struct {
	First  int
	Matrix *array.Array
	Scale  []float64 // one value for each row
}
