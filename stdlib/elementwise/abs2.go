package elementwise

import (
	"github.com/prox/prox/internal/array"
	"github.com/prox/prox/internal/pool"
	"github.com/prox/prox/internal/vec"
	"github.com/prox/prox/stdlib"
)

var _ = register(stdlib.Entry{
	Signature: "abs2(u)",
	Formula:   "|u|²",
	Help:      "The squared modulus, which is real, convex and smooth. sum(abs2(u)) is sqnorm(u).",
	Examples:  []string{"abs2(u)"},
	Build:     mapped(realOrComplex, squaredModulus),
	Infer:     stdlib.SameShape,
})

func squaredModulus(p *pool.Pool, t array.Type) *stdlib.Mapping {
	if !t.Complex {
		m := Power(p, t, []float64{2})
		m.Name = "abs2"
		return m
	}
	m := newMapping("abs2", t, 1)
	m.Out.Complex = false
	m.Apply = func(dst []float64, in [][]float64) {
		pool.For(p, len(dst), pool.Grain, unaryPass[float64]{dst: dst, u: in[0]}, func(o unaryPass[float64], lo, hi int) {
			for i := lo; i < hi; i++ {
				o.dst[i] = o.u[2*i]*o.u[2*i] + o.u[2*i+1]*o.u[2*i+1]
			}
		})
	}
	m.Pullback = func(dst []float64, _ int, cotangent []float64, in [][]float64) {
		vec.MulPairs(p, dst, cotangent, in[0])
		vec.Scale(p, dst, 2, dst)
	}
	setRadialTraits(p, m, []float64{2})
	return m
}
