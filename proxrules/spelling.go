package proxrules

import (
	"math"
	"slices"

	"github.com/prox/prox/graph"
	"github.com/prox/prox/stdlib"
	"github.com/prox/prox/stdlib/function"
)

// spelt is weight·f(operand).
type spelt struct {
	weight  float64
	f       *stdlib.Function
	operand *graph.Node
}

// spellings each recognise one way to write ⟨weights, n⟩ as a library function.
// They come before all rules, so that equal terms get equal plans.
var spellings = []func(t *terms, n *graph.Node, weights []float64) (spelt, bool){
	plainFunction, sumOfMap, squaresOfMap, sumOfSquaredMap, squaredNorm, rootOfSquares, productWithItself,
}

// plainFunction is f(u).
func plainFunction(_ *terms, n *graph.Node, weights []float64) (spelt, bool) {
	if n.Kind() != graph.KindFunction {
		return spelt{}, false
	}
	return spelt{weights[0], n.Function(), n.Inputs()[0]}, true
}

// sumOfMap is sum(abs(u)), sum(u^2), -sum(log(u)) and the like.
func sumOfMap(_ *terms, n *graph.Node, weights []float64) (spelt, bool) {
	m := n.Mapping()
	if m == nil || m.Summed == nil || m.Out.Complex {
		return spelt{}, false
	}
	sign := 1.0
	if m.Curvature == stdlib.Concave {
		sign = -1
	}
	return summed(m.Summed, sign, weights, n.Inputs()[0])
}

// squaresOfMap is sqnorm(max(u, 0)).
func squaresOfMap(_ *terms, n *graph.Node, weights []float64) (spelt, bool) {
	if f := n.Function(); f != nil && f.Squares != nil {
		if inner := n.Inputs()[0]; inner.Mapping() != nil && inner.Mapping().SummedSquares != nil {
			return spelt{weights[0], inner.Mapping().SummedSquares(f.Squares), inner.Inputs()[0]}, true
		}
	}
	return spelt{}, false
}

// sumOfSquaredMap is sum(max(u, 0)^2).
func sumOfSquaredMap(_ *terms, n *graph.Node, weights []float64) (spelt, bool) {
	if inner := powerOf(n, 2); inner != nil && inner.Mapping() != nil && inner.Mapping().SummedSquares != nil {
		return summed(inner.Mapping().SummedSquares, 1, weights, inner.Inputs()[0])
	}
	return spelt{}, false
}

// squaredNorm is l2(u)^2.
func squaredNorm(t *terms, n *graph.Node, weights []float64) (spelt, bool) {
	factor, norm := scaledFunction(powerOf(n, 2))
	if norm == nil || norm.Function().Groups != 1 {
		return spelt{}, false
	}
	u := norm.Inputs()[0]
	return spelt{weights[0] * factor * factor, function.Squares(t.Pool, u.Type(), []float64{1}), u}, true
}

// rootOfSquares is sqrt(sqnorm(u)).
func rootOfSquares(t *terms, n *graph.Node, weights []float64) (spelt, bool) {
	factor, squares := scaledFunction(powerOf(n, 0.5))
	if squares == nil || len(squares.Function().Squares) != 1 || factor < 0 {
		return spelt{}, false
	}
	u := squares.Inputs()[0]
	return spelt{weights[0] * math.Sqrt(factor*squares.Function().Squares[0]), function.Euclidean(t.Pool, u.Type()), u}, true
}

// productWithItself is dot(u, u), u' u and sum(u .* u).
func productWithItself(t *terms, n *graph.Node, weights []float64) (spelt, bool) {
	m, inputs := n.Mapping(), n.Inputs()
	if m == nil || !m.SquaresWhenEqual || inputs[0] != inputs[1] {
		return spelt{}, false
	}
	return summed(func(w []float64) *stdlib.Function { return function.Squares(t.Pool, inputs[0].Type(), w) }, 1, weights, inputs[0])
}

// summed returns the sum that build makes for sign·weights, if none is negative.
func summed(build func(w []float64) *stdlib.Function, sign float64, weights []float64, u *graph.Node) (spelt, bool) {
	lo, hi := slices.Min(weights), slices.Max(weights)
	switch {
	case sign*lo < 0 || sign*hi < 0:
		return spelt{}, false
	case lo == hi:
		return spelt{sign * lo, build([]float64{1}), u}, true
	}
	w := make([]float64, len(weights))
	for i, v := range weights {
		w[i] = math.Abs(v)
	}
	return spelt{1, build(w), u}, true
}

// powerOf returns u if n is u^p, and otherwise nil.
func powerOf(n *graph.Node, p float64) *graph.Node {
	if m := n.Mapping(); m != nil && m.Power == p {
		return n.Inputs()[0]
	}
	return nil
}

// scaledFunction returns the function node of which n is a multiple, or nil.
func scaledFunction(n *graph.Node) (factor float64, f *graph.Node) {
	factor = 1
	for n != nil && n.Kind() == graph.KindLinear && len(n.Operator().Diagonal) == 1 {
		factor, n = factor*n.Operator().Diagonal[0], n.Inputs()[0]
	}
	if n == nil || n.Kind() != graph.KindFunction {
		return 0, nil
	}
	return factor, n
}
