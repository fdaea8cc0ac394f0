package elementwise

import (
	"math"
	"math/cmplx"

	"github.com/prox/prox/internal/array"
	"github.com/prox/prox/internal/pool"
	"github.com/prox/prox/stdlib"
	"github.com/prox/prox/stdlib/internal/scalar"
)

var _ = register(stdlib.Entry{
	Signature: "exp(u)",
	Formula:   "eᵘ",
	Help:      "Real or complex. For a real u it is convex and increasing, and sum(exp(u)) has an exact prox.",
	Examples:  []string{"exp(u)"},
	Build:     mapped(realOrComplex, exponential),
	Infer:     stdlib.SameShape,
})

func exponential(p *pool.Pool, t array.Type) *stdlib.Mapping {
	m := analytic{math.Exp, math.Exp, cmplx.Exp, cmplx.Exp}.mapping(p, "exp", t)
	if t.Complex {
		return m
	}
	sum := convexSum{name: "exp", key: "exp", smooth: true, Formula: scalar.Formula{
		Value:      plain(math.Exp),
		Derivative: plain(math.Exp),
		Prox:       expProx,
		Conjugate:  func(_ int, y float64) float64 { return xLogX(y) - y },
		DualHi:     math.Inf(1),
	}}
	squares := sum
	squares.name, squares.key, squares.Scale = "exp²", "exp²", []float64{0.5}
	m.Curvature, m.Increasing = stdlib.Convex, true
	m.Summed, m.SummedSquares = sum.over(p, t), squares.over(p, t)
	m.LevelSet = upTo(p, m, 1, minusInfinity, plain(math.Log))
	return m
}

// expProx solves x + t·eˣ = v from above, whence Newton's steps are monotone.
func expProx(_ int, v, t float64) float64 {
	start, logT := v, math.Log(t)
	if v+logT > 1 {
		start = math.Log(v+logT) - logT
	}
	return scalar.Root(math.Inf(-1), v, start, func(x float64) (float64, float64) {
		pull := t * math.Exp(x)
		if math.Abs(x) > 700 {
			pull = math.Exp(x + logT)
		}
		return x - v + pull, 1 + pull
	})
}
