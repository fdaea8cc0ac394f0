package elementwise

import (
	"math"
	"slices"

	"github.com/prox/prox/internal/array"
	"github.com/prox/prox/internal/pool"
	"github.com/prox/prox/internal/vec"
	"github.com/prox/prox/stdlib"
	"github.com/prox/prox/stdlib/function"
	"github.com/prox/prox/stdlib/internal/scalar"
	"github.com/prox/prox/stdlib/set"
)

// AbsPower returns abs(u)^c for a real or complex u of type t, as one mapping:
// unlike Power after abs, it is known to be convex for c ≥ 1 and smooth for
// c > 1. exponent has one value, or one per element.
func AbsPower(p *pool.Pool, t array.Type, exponent []float64) *stdlib.Mapping {
	if slices.Min(exponent) == slices.Max(exponent) {
		exponent = exponent[:1]
	}
	if slices.Equal(exponent, []float64{2}) {
		return squaredModulus(p, t)
	}
	m := radialMapping(p, "abs_power", t, raised(exponent), raisedSlope(exponent))
	m.Key, m.Smooth = key(m.Name, exponent), slices.Min(exponent) > 1
	if slices.Equal(exponent, []float64{1}) || m.Smooth && vec.AllFinite(p, exponent) {
		setRadialTraits(p, m, exponent)
	}
	return m
}

// radialMapping applies f, whose derivative is slope, to the modulus of each
// element. Its pullback at 0 is 0.
func radialMapping(p *pool.Pool, name string, t array.Type, f, slope formula[float64]) *stdlib.Mapping {
	if !t.Complex {
		return realMapping(p, name, t,
			func(i int, u float64) float64 { return f(i, math.Abs(u)) },
			func(i int, u float64) float64 {
				if u == 0 {
					return 0
				}
				return math.Copysign(1, u) * slope(i, math.Abs(u))
			})
	}
	m := newMapping(name, t, 1)
	m.Out.Complex = false
	m.Apply = func(dst []float64, in [][]float64) {
		pool.For(p, len(dst), scalar.Grain, unaryPass[float64]{f, dst, in[0], nil}, func(o unaryPass[float64], lo, hi int) {
			for i := lo; i < hi; i++ {
				o.dst[i] = o.f(i, scalar.Abs(o.u[2*i], o.u[2*i+1]))
			}
		})
	}
	m.Pullback = func(dst []float64, _ int, cotangent []float64, in [][]float64) {
		pool.For(p, len(cotangent), scalar.Grain, unaryPass[float64]{slope, dst, in[0], cotangent}, pullRadially)
	}
	return m
}

func pullRadially(o unaryPass[float64], lo, hi int) {
	for i := lo; i < hi; i++ {
		re, im := o.u[2*i], o.u[2*i+1]
		o.dst[2*i], o.dst[2*i+1] = 0, 0
		if a := scalar.Abs(re, im); a != 0 && o.cotangent[i] != 0 {
			length := o.cotangent[i] * o.f(i, a)
			o.dst[2*i], o.dst[2*i+1] = re/a*length, im/a*length
		}
	}
}

// setRadialTraits describes m, which is |u|^c for c = 1 or for exponents above 1.
func setRadialTraits(p *pool.Pool, m *stdlib.Mapping, exponent []float64) {
	t := m.In[0]
	m.Curvature = stdlib.Convex
	m.Summed, m.SummedSquares = radialSum(p, t, exponent), radialSum(p, t, doubled(exponent))
	m.LevelSet = levelSet(m.Name, len(exponent), root(exponent), func(r []float64) *stdlib.Function { return set.Disk(p, t, r) })
}

// radialSum returns the constructor of Σ w·|u|^c.
func radialSum(p *pool.Pool, t array.Type, exponent []float64) func(w []float64) *stdlib.Function {
	switch {
	case slices.Equal(exponent, []float64{1}):
		return func(w []float64) *stdlib.Function { return function.Absolutes(p, t, w) }
	case slices.Equal(exponent, []float64{2}):
		return func(w []float64) *stdlib.Function { return function.Squares(p, t, w) }
	}
	sum := powerSum(exponent)
	sum.name, sum.key, sum.Radial, sum.NonNegative = "abs_power", key("abs_power", exponent), true, false
	return sum.over(p, t)
}
