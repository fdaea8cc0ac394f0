package operator

import (
	"github.com/prox/prox/internal/array"
	"github.com/prox/prox/internal/pool"
	"github.com/prox/prox/internal/vec"
	"github.com/prox/prox/stdlib"
)

// Reshape returns the operator that gives u another shape of the same size.
func Reshape(p *pool.Pool, in array.Type, shape []int) *stdlib.Operator {
	apply := func(dst, src []float64) { vec.Copy(p, dst, src) }
	return named(&stdlib.Operator{
		In: in, Out: in.WithShape(shape...), Apply: apply, Adjoint: apply, Norm: bound(1),
		Traits: stdlib.Traits{Diagonal: []float64{1}},
	}, "reshape", shape)
}
