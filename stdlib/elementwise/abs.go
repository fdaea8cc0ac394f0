package elementwise

import (
	"github.com/prox/prox/internal/array"
	"github.com/prox/prox/internal/pool"
	"github.com/prox/prox/stdlib"
)

var _ = register(stdlib.Entry{
	Signature: "abs(u)",
	Formula:   "|u|",
	Help: "The absolute value, or the modulus of a complex element. It is convex, and not smooth at 0. " +
		"sum(abs(u)) is l1(u), and abs(u) <= r is u in disk(r).",
	Examples: []string{"abs(u)"},
	Build:    mapped(realOrComplex, modulus),
	Infer:    stdlib.SameShape,
})

func modulus(p *pool.Pool, t array.Type) *stdlib.Mapping {
	m := radialMapping(p, "abs", t, func(_ int, a float64) float64 { return a }, func(int, float64) float64 { return 1 })
	m.Smooth, m.Modulus = false, true
	setRadialTraits(p, m, []float64{1})
	return m
}
