package elementwise

import (
	"math"
	"math/cmplx"

	"github.com/prox/prox/internal/array"
	"github.com/prox/prox/internal/pool"
	"github.com/prox/prox/stdlib"
)

var _ = register(stdlib.Entry{
	Signature: "sqrt(u)",
	Formula:   "√u",
	Help: "For a real u ≥ 0 it is concave and increasing, and -sum(sqrt(u)) has an exact prox. " +
		"For a complex u it is the principal value.",
	Examples: []string{"sqrt(u)"},
	Build:    mapped(realOrComplex, squareRoot),
	Infer:    stdlib.SameShape,
})

func squareRoot(p *pool.Pool, t array.Type) *stdlib.Mapping {
	m := analytic{
		math.Sqrt, func(u float64) float64 { return 0.5 / math.Abs(math.Sqrt(u)) },
		cmplx.Sqrt, func(z complex128) complex128 { return 0.5 / cmplx.Sqrt(z) },
	}.mapping(p, "sqrt", t)
	if !t.Complex {
		setPowerTraits(p, m, []float64{0.5})
	}
	return m
}
