package elementwise

import (
	"math"
	"math/cmplx"

	"github.com/prox/prox/internal/array"
	"github.com/prox/prox/internal/pool"
	"github.com/prox/prox/stdlib"
)

var _ = register(stdlib.Entry{
	Signature: "tanh(u)",
	Formula:   "tanh u",
	Help:      "Real or complex. For a real u it rises from -1 to 1.",
	Examples:  []string{"tanh(u)"},
	Build:     mapped(realOrComplex, hyperbolicTangent),
	Infer:     stdlib.SameShape,
})

// saturation is the real part beyond which tanh is ±1 to within 1e-300.
const saturation = 350

func hyperbolicTangent(p *pool.Pool, t array.Type) *stdlib.Mapping {
	m := analytic{
		f: math.Tanh,
		slope: func(u float64) float64 {
			sech := 1 / math.Cosh(u)
			return sech * sech
		},
		cf: func(z complex128) complex128 {
			if math.Abs(real(z)) > saturation {
				return complex(math.Copysign(1, real(z)), 0)
			}
			return cmplx.Sinh(z) / cmplx.Cosh(z)
		},
		cSlope: func(z complex128) complex128 {
			if math.Abs(real(z)) > saturation {
				return 0
			}
			sech := 1 / cmplx.Cosh(z)
			return sech * sech
		},
	}.mapping(p, "tanh", t)
	m.Increasing = !t.Complex
	return m
}
