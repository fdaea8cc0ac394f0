package operator

import (
	"math"

	"github.com/prox/prox/internal/array"
	"github.com/prox/prox/internal/pool"
	"github.com/prox/prox/stdlib"
)

// Broadcast returns the operator that repeats u to fill shape, which it must fit
// by the rules of array.BroadcastIndex.
func Broadcast(p *pool.Pool, in array.Type, shape []int) *stdlib.Operator {
	out := in.WithShape(shape...)
	if in.Size() == out.Size() {
		return Reshape(p, in, shape)
	}
	op := selection(p, in, shape, func() []int32 {
		if in.Size() == 1 {
			return make([]int32, out.Size())
		}
		return array.BroadcastIndex(in.Shape, shape)
	})
	op.Norm = bound(math.Sqrt(float64(out.Size()) / float64(in.Size())))
	if in.Size() == 1 {
		total := Total(p, out)
		op.Apply, op.Adjoint = total.Adjoint, total.Apply
	}
	return named(op, "broadcast", shape)
}
