package function

import (
	"math"

	"github.com/prox/prox/stdlib"
	"github.com/prox/prox/stdlib/internal/scalar"
)

var _ = register(stdlib.Entry{
	Signature: "logistic(u)",
	Formula:   "Σ log(1 + exp(−u))",
	Help:      "The loss of logistic regression. u is the real margin, as in logistic(y .* (A w)) for labels y = ±1.",
	Examples:  []string{"logistic(u)"},
	Build: func(c *stdlib.Call) stdlib.Value {
		u := c.RealExpr("u")
		f := scalar.Sum(c.Pool(), "logistic", u.Type(), nil, scalar.Formula{
			Value:      func(_ int, u float64) float64 { return max(-u, 0) + math.Log1p(math.Exp(-math.Abs(u))) },
			Derivative: func(_ int, u float64) float64 { return -1 / (1 + math.Exp(u)) },
			Prox:       logisticProx,
			Conjugate:  logisticConjugate,
			DualLo:     -1,
		})
		f.Key, f.Convex, f.Smooth, f.Lipschitz = key(f.Name), true, true, 0.25
		return c.Function(f, u)
	},
})

// logisticProx starts from the inflection at 0, whence Newton's steps are monotone.
func logisticProx(_ int, v, t float64) float64 {
	return scalar.Root(v, v+t, 0, func(x float64) (float64, float64) {
		miss := 1 / (1 + math.Exp(x))
		return x - v - t*miss, 1 + t*miss*(1-miss)
	})
}

// logisticConjugate is q·log q + (1−q)·log(1−q), for q = −y.
func logisticConjugate(_ int, y float64) float64 {
	if y == -1 {
		return 0
	}
	return xLogX(-y) + (1+y)*math.Log1p(y)
}
