package operator

import (
	"math"

	"github.com/prox/prox/internal/array"
	"github.com/prox/prox/internal/pool"
	"github.com/prox/prox/stdlib"
)

var _ = register(stdlib.Entry{
	Signature: "cumsum(u, axis=0)",
	Formula:   "u[0] + … + u[i] along one axis",
	Help:      "The result has the shape of u.",
	Examples:  []string{"cumsum(u)", "cumsum(u, axis=-1)"},
	Build: func(c *stdlib.Call) stdlib.Value {
		u := withAxes(c, "u")
		return c.Linear(runningSum(c.Pool(), u.Type(), c.Axis("axis", u.Type())), u)
	},
	Infer: stdlib.SameShape,
})

func runningSum(p *pool.Pool, in array.Type, axis int) *stdlib.Operator {
	l := along(in, axis)
	s, block := l.stride, l.block()
	return named(&stdlib.Operator{
		In: in, Out: in,
		// The inverse is a difference, whose least singular value is 2·sin(π/(4n + 2)).
		Norm: bound(roundedUp / (2 * math.Sin(math.Pi/float64(4*l.n+2)))),
		Apply: l.eachBlock(p, block, block, func(dst, src []float64) {
			copy(dst[:s], src)
			for i := s; i < block; i++ {
				dst[i] = dst[i-s] + src[i]
			}
		}),
		Adjoint: l.eachBlock(p, block, block, func(dst, src []float64) {
			copy(dst[block-s:], src[block-s:])
			for i := block - s - 1; i >= 0; i-- {
				dst[i] = dst[i+s] + src[i]
			}
		}),
	}, "cumsum", axis)
}
