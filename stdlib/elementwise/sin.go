package elementwise

import (
	"math"
	"math/cmplx"

	"github.com/prox/prox/internal/array"
	"github.com/prox/prox/internal/pool"
	"github.com/prox/prox/stdlib"
)

var _ = register(stdlib.Entry{
	Signature: "sin(u)",
	Formula:   "sin u",
	Help:      "Real or complex, in radians.",
	Examples:  []string{"sin(u)"},
	Build:     mapped(realOrComplex, sine),
	Infer:     stdlib.SameShape,
})

func sine(p *pool.Pool, t array.Type) *stdlib.Mapping {
	return analytic{math.Sin, math.Cos, cmplx.Sin, cmplx.Cos}.mapping(p, "sin", t)
}
