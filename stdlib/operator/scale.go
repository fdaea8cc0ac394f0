package operator

import (
	"math"
	"math/cmplx"
	"slices"
	"sync"

	"github.com/prox/prox/internal/array"
	"github.com/prox/prox/internal/pool"
	"github.com/prox/prox/internal/vec"
	"github.com/prox/prox/stdlib"
)

// Scale returns u ↦ a·u.
func Scale(p *pool.Pool, in array.Type, a float64) *stdlib.Operator {
	apply := func(dst, src []float64) { vec.Scale(p, dst, a, src) }
	return named(&stdlib.Operator{
		In: in, Out: in, Apply: apply, Adjoint: apply, Norm: bound(math.Abs(a)),
		Traits: stdlib.Traits{Diagonal: []float64{a}},
	}, "scale", a)
}

// Multiply returns u ↦ w .* u. w has one element or as many as u, and is
// complex only if u is.
func Multiply(p *pool.Pool, in array.Type, w *array.Array) *stdlib.Operator {
	w = w.Dense()
	if w.Len() == 1 {
		return Scale(p, in, w.Data[0])
	}
	op := &stdlib.Operator{
		Name: "multiply", In: in, Out: in,
		Norm: sync.OnceValue(func() float64 { return largestModulus(w.Data, w.Complex) }),
	}
	switch {
	case w.Complex:
		factors := sync.OnceValue(func() []float64 {
			if w.Size() == in.Size() {
				return w.Data
			}
			return slices.Repeat(w.Data, in.Size())
		})
		op.Apply = func(dst, src []float64) { vec.MulComplex(p, dst, factors(), src) }
		op.Adjoint = func(dst, src []float64) { vec.MulConj(p, dst, factors(), src) }
	case in.Complex:
		op.Apply = func(dst, src []float64) { vec.MulPairs(p, dst, w.Data, src) }
		op.Adjoint, op.Diagonal = op.Apply, w.Data
	default:
		op.Apply = func(dst, src []float64) { vec.Mul(p, dst, w.Data, src) }
		op.Adjoint, op.Diagonal = op.Apply, w.Data
	}
	return op
}

// modulus returns the absolute value of element i.
func modulus(data []float64, i int, isComplex bool) float64 {
	if isComplex {
		return math.Hypot(data[2*i], data[2*i+1])
	}
	return math.Abs(data[i])
}

func largestModulus(data []float64, isComplex bool) float64 {
	if !isComplex {
		return vec.MaxAbs(nil, data)
	}
	largest := 0.0
	for _, z := range array.AsComplex(data) {
		largest = max(largest, cmplx.Abs(z))
	}
	return largest
}
