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
	Signature: "log(u)",
	Formula:   "the natural logarithm",
	Help: "For a real u > 0 it is concave and increasing, and -sum(log(u)) has an exact prox. " +
		"For a complex u it is the principal value.",
	Examples: []string{"log(u)"},
	Build:    mapped(realOrComplex, logarithm),
	Infer:    stdlib.SameShape,
})

func logarithm(p *pool.Pool, t array.Type) *stdlib.Mapping {
	m := analytic{
		math.Log, func(u float64) float64 { return 1 / u },
		cmplx.Log, func(z complex128) complex128 { return 1 / z },
	}.mapping(p, "log", t)
	if t.Complex {
		return m
	}
	m.Curvature, m.Increasing = stdlib.Concave, true
	m.Summed = convexSum{name: "-log", key: "-log", smooth: true, Formula: scalar.Formula{
		NonNegative: true,
		Value:       func(_ int, u float64) float64 { return -math.Log(u) },
		Derivative:  func(_ int, u float64) float64 { return -1 / u },
		Prox:        barrierProx,
		Conjugate:   func(_ int, y float64) float64 { return -1 - math.Log(-y) },
		DualLo:      math.Inf(-1),
	}}.over(p, t)
	m.LevelSet = from(p, m, 1, plain(math.Exp))
	return m
}

// barrierProx is the positive root of x² − v·x − t, without cancellation.
func barrierProx(_ int, v, t float64) float64 {
	larger := math.Abs(v/2) + scalar.Abs(v/2, math.Sqrt(t))
	if v >= 0 {
		return larger
	}
	return t / larger
}
