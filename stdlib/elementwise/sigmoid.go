package elementwise

import (
	"math"

	"github.com/prox/prox/internal/array"
	"github.com/prox/prox/internal/pool"
	"github.com/prox/prox/stdlib"
)

var _ = register(stdlib.Entry{
	Signature: "sigmoid(u)",
	Formula:   "1/(1 + exp(−u))",
	Help:      "The logistic curve of a real u, which rises from 0 to 1. It is the derivative of softplus.",
	Examples:  []string{"sigmoid(u)"},
	Build:     mapped(realOnly, logisticCurve),
	Infer:     stdlib.SameShape,
})

func logisticCurve(p *pool.Pool, t array.Type) *stdlib.Mapping {
	m := realMapping(p, "sigmoid", t, plain(sigmoid), plain(sigmoidSlope))
	m.Increasing = true
	return m
}

func sigmoid(u float64) float64 { return 1 / (1 + math.Exp(-u)) }

func sigmoidSlope(u float64) float64 {
	tail := sigmoid(-math.Abs(u))
	return tail * (1 - tail)
}
