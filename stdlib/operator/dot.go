package operator

import (
	"math"
	"sync"

	"github.com/prox/prox/internal/array"
	"github.com/prox/prox/internal/pool"
	"github.com/prox/prox/internal/vec"
	"github.com/prox/prox/stdlib"
)

// Dot returns u ↦ Re⟨c,u⟩. c has u's type, or one real element that stands for all.
func Dot(p *pool.Pool, in array.Type, c *array.Array) *stdlib.Operator {
	c = c.Dense()
	op := &stdlib.Operator{
		Name: "dot", In: in,
		Apply:   func(dst, src []float64) { dst[0] = vec.Dot(p, c.Data, src) },
		Adjoint: func(dst, src []float64) { vec.Scale(p, dst, src[0], c.Data) },
		Norm:    sync.OnceValue(func() float64 { return vec.Norm(p, c.Data) }),
	}
	if c.Len() != 1 {
		return op
	}
	a := c.Data[0]
	op.Norm = bound(math.Abs(a) * math.Sqrt(float64(in.Size())))
	if in.Complex {
		op.Apply = func(dst, src []float64) { dst[0] = a * sumPart(p, src, 0) }
		op.Adjoint = func(dst, src []float64) { fillPairs(dst, a*src[0], 0) }
	} else {
		op.Apply = func(dst, src []float64) { dst[0] = a * vec.Sum(p, src) }
		op.Adjoint = func(dst, src []float64) { vec.Fill(p, dst, a*src[0]) }
	}
	return named(op, "dot", a)
}
