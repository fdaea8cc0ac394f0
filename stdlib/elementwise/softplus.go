package elementwise

import (
	"math"

	"github.com/prox/prox/internal/array"
	"github.com/prox/prox/internal/pool"
	"github.com/prox/prox/stdlib"
	"github.com/prox/prox/stdlib/internal/scalar"
)

var _ = register(stdlib.Entry{
	Signature: "softplus(u)",
	Formula:   "log(1 + exp(u))",
	Help: "A smooth max(u, 0) of a real u: convex and increasing, and computed without overflow. " +
		"sum(softplus(u)) is logistic(-u).",
	Examples: []string{"softplus(u)"},
	Build:    mapped(realOnly, softRamp),
	Infer:    stdlib.SameShape,
})

func softRamp(p *pool.Pool, t array.Type) *stdlib.Mapping {
	m := realMapping(p, "softplus", t, plain(softplus), plain(sigmoid))
	m.Curvature, m.Increasing = stdlib.Convex, true
	m.Summed, m.SummedSquares = softplusSum().over(p, t), softplusSquares().over(p, t)
	m.LevelSet = upTo(p, m, 1, minusInfinity, plain(softplusInverse))
	return m
}

func softplus(u float64) float64 { return max(u, 0) + math.Log1p(math.Exp(-math.Abs(u))) }

func softplusInverse(r float64) float64 { return r + math.Log(-math.Expm1(-r)) }

func softplusSum() convexSum {
	return convexSum{name: "softplus", key: "softplus", smooth: true, curvature: 0.25, Formula: scalar.Formula{
		Value:      plain(softplus),
		Derivative: plain(sigmoid),
		Prox: func(_ int, v, t float64) float64 {
			return scalar.Root(v-t, v, 0, func(x float64) (float64, float64) {
				s := sigmoid(x)
				return x - v + t*s, 1 + t*s*(1-s)
			})
		},
		Conjugate: func(_ int, y float64) float64 {
			if y == 1 {
				return 0
			}
			return xLogX(y) + (1-y)*math.Log1p(-y)
		},
		DualHi: 1,
	}}
}

// softplusSquares is softplus², whose second derivative peaks at 2.091 near u = 3.
func softplusSquares() convexSum {
	value := func(u float64) float64 {
		s := softplus(u)
		return s * s
	}
	derivatives := func(u float64) (first, second float64) {
		ramp, s := softplus(u), sigmoid(u)
		return 2 * ramp * s, 2 * s * (s + ramp*(1-s))
	}
	return convexSum{name: "softplus²", key: "softplus²", smooth: true, curvature: 2.1, Formula: scalar.Formula{
		Value:      plain(value),
		Derivative: func(_ int, u float64) float64 { return 2 * softplus(u) * sigmoid(u) },
		Prox: func(_ int, v, t float64) float64 {
			return scalar.Root(math.Inf(-1), v, min(v, v/(1+2*t)), func(x float64) (float64, float64) {
				first, second := derivatives(x)
				return x - v + t*first, 1 + t*second
			})
		},
		Conjugate: func(_ int, y float64) float64 {
			if y == 0 {
				return 0
			}
			u := scalar.Root(math.Inf(-1), math.Inf(1), (y+math.Log(y/2))/2, func(x float64) (float64, float64) {
				first, second := derivatives(x)
				return first - y, second
			})
			return y*u - value(u)
		},
		DualHi: math.Inf(1),
	}}
}
