package elementwise

import (
	"math"
	"math/cmplx"
	"slices"

	"github.com/prox/prox/internal/array"
	"github.com/prox/prox/internal/pool"
	"github.com/prox/prox/internal/vec"
	"github.com/prox/prox/stdlib"
)

// Power returns u^c for a real or complex u of type t. exponent has one value,
// or one per element.
func Power(p *pool.Pool, t array.Type, exponent []float64) *stdlib.Mapping {
	if slices.Min(exponent) == slices.Max(exponent) {
		exponent = exponent[:1]
	}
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
		m = realMapping(p, "power", t, raised(exponent), raisedSlope(exponent))
		setPowerTraits(p, m, exponent)
	}
	m.Key = key(m.Name, exponent)
	if slices.Equal(exponent, []float64{2}) {
		product, twice := Product(p, t), make([][]float64, 2)
		m.Apply = func(dst []float64, in [][]float64) {
			twice[0], twice[1] = in[0], in[0]
			product.Apply(dst, twice)
		}
		m.Pullback = func(dst []float64, _ int, cotangent []float64, in [][]float64) {
			product.Pullback(dst, 1, cotangent, in)
			vec.Scale(p, dst, 2, dst)
		}
	}
	return m
}

// setPowerTraits describes m, which is u^c for a real u. A fractional power has
// the domain u ≥ 0. An odd or negative whole power has values for u < 0 too, so
// it is neither convex nor concave.
func setPowerTraits(p *pool.Pool, m *stdlib.Mapping, exponent []float64) {
	t, n := m.In[0], len(exponent)
	if n == 1 {
		m.Power = exponent[0]
	}
	all := func(holds func(c float64) bool) bool {
		return !slices.ContainsFunc(exponent, func(c float64) bool { return !holds(c) })
	}
	least, most := slices.Min(exponent), slices.Max(exponent)
	fractional := all(func(c float64) bool { return math.Abs(math.Mod(c, 1)) > 0 })
	switch {
	case least > 0 && all(func(c float64) bool { return math.Mod(c, 2) == 0 }):
		setRadialTraits(p, m, exponent)
	case all(func(c float64) bool { return math.Mod(c, 2) == 1 }):
		m.Increasing, m.SummedSquares = true, radialSum(p, t, doubled(exponent))
		if most == 1 {
			m.Curvature = stdlib.Affine
		}
	case fractional && least > 1:
		// Not Increasing: with +Inf below 0 it is not, and a convex g need not
		// have a convex g^c, whose domain is g ≥ 0.
		m.Curvature, m.LevelSet = stdlib.Convex, upTo(p, m, n, zero, root(exponent))
	case fractional && most < 0:
		m.Curvature, m.LevelSet = stdlib.Convex, from(p, m, n, root(exponent))
	case least > 0 && most < 1:
		m.Curvature, m.Increasing = stdlib.Concave, true
		m.LevelSet = from(p, m, n, func(i int, r float64) float64 { return root(exponent)(i, max(r, 0)) })
	}
	if fractional && m.Curvature != stdlib.Indefinite {
		m.Summed = powerSum(exponent).over(p, t)
		if least > 0.5 || most < 0 || n == 1 && least == 0.5 {
			m.SummedSquares = powerSum(doubled(exponent)).over(p, t)
		}
	}
}

func raised(exponent []float64) formula[float64] {
	return func(i int, u float64) float64 { return math.Pow(u, stdlib.At(exponent, i)) }
}

func raisedSlope(exponent []float64) formula[float64] {
	return func(i int, u float64) float64 { return powerSlope(u, stdlib.At(exponent, i)) }
}

// root inverts raised on u ≥ 0.
func root(exponent []float64) inverse {
	return func(i int, r float64) float64 {
		if r < 0 {
			return math.NaN()
		}
		return math.Pow(math.Abs(r), 1/stdlib.At(exponent, i))
	}
}

func doubled(exponent []float64) []float64 {
	twice := make([]float64, len(exponent))
	vec.Scale(nil, twice, 2, exponent)
	return twice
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
