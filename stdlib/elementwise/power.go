package elementwise

import (
	"fmt"
	"math"
	"math/cmplx"

	"github.com/prox/prox/internal/array"
	"github.com/prox/prox/internal/pool"
	"github.com/prox/prox/stdlib"
)

// Power returns u^c for a real or complex u of type t. exponent has one value,
// or one per element.
func Power(p *pool.Pool, t array.Type, exponent []float64) *stdlib.Mapping {
	var m *stdlib.Mapping
	if t.Complex {
		m = holomorphicMapping(p, "power", t,
			func(i int, z complex128) complex128 { return complexPower(z, stdlib.At(exponent, i)) },
			func(i int, z complex128) complex128 {
				c := stdlib.At(exponent, i)
				if c == 0 {
					return 0
				}
				return complex(c, 0) * complexPower(z, c-1)
			})
	} else {
		m = realMapping(p, "power", t,
			func(i int, u float64) float64 { return math.Pow(u, stdlib.At(exponent, i)) },
			func(i int, u float64) float64 { return powerSlope(u, stdlib.At(exponent, i)) })
	}
	m.Key = ""
	if len(exponent) == 1 {
		m.Key = fmt.Sprintf("power(%v)", exponent[0])
		if !t.Complex {
			m.Power = exponent[0]
			if m.Power == 2 {
				m.Curvature = stdlib.Convex
			}
		}
	}
	return m
}

// powerSlope is the derivative of u^c in u.
func powerSlope(u, c float64) float64 {
	if c == 0 {
		return 0
	}
	return c * math.Pow(u, c-1)
}

// complexPower multiplies out small whole powers, which keeps them exact where
// the polar form would not.
func complexPower(z complex128, c float64) complex128 {
	if c != math.Trunc(c) || math.Abs(c) > 64 {
		if cmplx.IsNaN(z) {
			return cmplx.NaN()
		}
		return cmplx.Pow(z, complex(c, 0))
	}
	if c < 0 {
		z = 1 / z
	}
	result := complex(1, 0)
	for n := int(math.Abs(c)); n > 0; n >>= 1 {
		if n&1 == 1 {
			result *= z
		}
		z *= z
	}
	return result
}
