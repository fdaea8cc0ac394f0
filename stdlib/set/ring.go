package set

import (
	"fmt"
	"math"
	"slices"

	"github.com/prox/prox/internal/array"
	"github.com/prox/prox/internal/pool"
	"github.com/prox/prox/internal/vec"
	"github.com/prox/prox/stdlib"
	"github.com/prox/prox/stdlib/internal/scalar"
)

var _ = register(stdlib.Entry{
	Signature: "ring(inner=0, outer=1)",
	Formula:   "inner ≤ abs(u) ≤ outer, for each element",
	Help: "Each radius is a number or an array, and outer may be infinite. The set is convex only if inner is 0. " +
		"The projection keeps the phase, and takes 0 to inner.",
	Examples: []string{"ring()", "ring(inner=0.5, outer=2)", "ring(1, inf)", "ring([0, 1, 0.5], [1, 1, 3])"},
	Build: func(c *stdlib.Call) stdlib.Value {
		return ringSet(c, "ring", interval{"inner", "outer", radius(c, "inner", false), radius(c, "outer", true)})
	},
})

// radius returns an argument whose elements are at least 0.
func radius(c *stdlib.Call, param string, mayBeInfinite bool) *array.Array {
	r := c.RealArray(param)
	for _, v := range r.Data {
		if !(v >= 0) {
			c.Fail(param, "%s is a radius, so it must be at least 0, but holds %g", param, v)
		}
		if math.IsInf(v, 0) && !mayBeInfinite {
			c.Fail(param, "%s must be finite, or the set is empty", param)
		}
	}
	return r
}

func ringSet(c *stdlib.Call, name string, radii interval) *stdlib.Set {
	radii.check(c)
	return &stdlib.Set{Indicator: func(t array.Type) (*stdlib.Function, error) {
		inner, outer, err := radii.fit(array.Real(t.Shape...))
		if err != nil {
			return nil, err
		}
		return named(name, ring(c.Pool(), t, inner, outer)), nil
	}}
}

// ring is a box on the moduli of the elements.
func ring(p *pool.Pool, t array.Type, inner, outer []float64) *stdlib.Function {
	convex := slices.Max(inner) == 0
	if convex && !t.Complex {
		lo := make([]float64, len(outer))
		vec.Scale(p, lo, -1, outer)
		return Box(p, t, lo, outer)
	}
	r := &rings{pool: p, in: t, inner: inner, outer: outer}
	moduli := Box(p, array.Real(t.Shape...), inner, outer)
	f := &stdlib.Function{In: t, Convex: convex, Monotone: convex}
	if len(inner) == 1 && len(outer) == 1 {
		f.Key = fmt.Sprintf("ring(%v,%v)", inner[0], outer[0])
	}
	if convex {
		f.Conjugate = func(y []float64) float64 { return moduli.Conjugate(r.moduli(y)) }
		if moduli.ProjectDual != nil {
			f.ProjectDual = r.projectDual
		}
	}
	return perElement(indicator(f, r.project, func(u []float64) (amount, size float64) { return moduli.Violation(r.moduli(u)) }))
}

type rings struct {
	pool         *pool.Pool
	in           array.Type
	inner, outer []float64
	scratch      []float64
}

type ringPass struct {
	*rings
	dst, x []float64
}

func (o ringPass) modulus(i int) float64 {
	if o.in.Complex {
		return scalar.Abs(o.x[2*i], o.x[2*i+1])
	}
	return math.Abs(o.x[i])
}

func (r *rings) moduli(u []float64) []float64 {
	if r.scratch == nil {
		r.scratch = make([]float64, r.in.Size())
	}
	pool.For(r.pool, len(r.scratch), pool.Grain, ringPass{r, r.scratch, u}, func(o ringPass, lo, hi int) {
		for i := lo; i < hi; i++ {
			o.dst[i] = o.modulus(i)
		}
	})
	return r.scratch
}

func (r *rings) project(dst, v []float64) {
	pool.For(r.pool, r.in.Size(), pool.Grain, ringPass{r, dst, v}, func(o ringPass, lo, hi int) {
		w := o.in.Width()
		copy(o.dst[lo*w:hi*w], o.x[lo*w:])
		for i := lo; i < hi; i++ {
			modulus := o.modulus(i)
			switch target := min(max(modulus, stdlib.At(o.inner, i)), stdlib.At(o.outer, i)); {
			case modulus == 0:
				o.dst[i*w] = target
			case modulus != target:
				for k := i * w; k < (i+1)*w; k++ {
					o.dst[k] = o.x[k] / modulus * target
				}
			}
		}
	})
}

// projectDual zeroes the complex elements that no outer radius bounds.
func (r *rings) projectDual(y []float64) {
	z := array.AsComplex(y)
	for i := range z {
		if math.IsInf(stdlib.At(r.outer, i), 1) {
			z[i] = 0
		}
	}
}
