package elementwise

import (
	"math"
	"math/cmplx"

	"github.com/prox/prox/internal/array"
	"github.com/prox/prox/internal/pool"
	"github.com/prox/prox/stdlib"
)

var _ = register(stdlib.Entry{
	Signature: "cos(u)",
	Formula:   "cos u",
	Help:      "Real or complex, in radians.",
	Examples:  []string{"cos(u)"},
	Build:     mapped(realOrComplex, cosine),
	Infer:     stdlib.SameShape,
})

func cosine(p *pool.Pool, t array.Type) *stdlib.Mapping {
	return analytic{
		math.Cos, func(u float64) float64 { return -math.Sin(u) },
		cmplx.Cos, func(z complex128) complex128 { return -cmplx.Sin(z) },
	}.mapping(p, "cos", t)
}
