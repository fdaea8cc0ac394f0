package elementwise

import (
	"math/cmplx"

	"github.com/prox/prox/internal/array"
	"github.com/prox/prox/internal/pool"
	"github.com/prox/prox/stdlib"
	"github.com/prox/prox/stdlib/internal/scalar"
)

// formula gives a value for element i, which is u.
type formula[T any] func(i int, u T) T

// plain is a formula that is the same for every element.
func plain[T any](f func(T) T) formula[T] { return func(_ int, u T) T { return f(u) } }

type unaryPass[T any] struct {
	f                 formula[T]
	dst, u, cotangent []T
}

// newMapping returns a smooth mapping without options, whose inputs and result
// have type t.
func newMapping(name string, t array.Type, inputs int) *stdlib.Mapping {
	m := &stdlib.Mapping{Name: name, Key: name, Out: t, Smooth: true}
	for range inputs {
		m.In = append(m.In, t)
	}
	return m
}

// unaryMapping applies f to each element, which view reads. slope is the
// conjugate of its derivative. An element that nothing depends on has the
// pullback 0, even where the slope is infinite.
func unaryMapping[T float64 | complex128](p *pool.Pool, name string, t array.Type, view func([]float64) []T, f, slope formula[T]) *stdlib.Mapping {
	apply := func(o unaryPass[T], lo, hi int) {
		for i := lo; i < hi; i++ {
			o.dst[i] = o.f(i, o.u[i])
		}
	}
	pullback := func(o unaryPass[T], lo, hi int) {
		for i := lo; i < hi; i++ {
			o.dst[i] = 0
			if c := o.cotangent[i]; c != 0 {
				o.dst[i] = c * o.f(i, o.u[i])
			}
		}
	}
	m, n := newMapping(name, t, 1), t.Size()
	m.Apply = func(dst []float64, in [][]float64) {
		pool.For(p, n, scalar.Grain, unaryPass[T]{f, view(dst), view(in[0]), nil}, apply)
	}
	m.Pullback = func(dst []float64, _ int, cotangent []float64, in [][]float64) {
		pool.For(p, n, scalar.Grain, unaryPass[T]{slope, view(dst), view(in[0]), view(cotangent)}, pullback)
	}
	return m
}

// realMapping applies f, whose derivative is slope, to each element.
func realMapping(p *pool.Pool, name string, t array.Type, f, slope formula[float64]) *stdlib.Mapping {
	return unaryMapping(p, name, t, asReal, f, slope)
}

// holomorphicMapping is realMapping for complex elements.
func holomorphicMapping(p *pool.Pool, name string, t array.Type, f, slope formula[complex128]) *stdlib.Mapping {
	return unaryMapping(p, name, t, array.AsComplex, f, func(i int, z complex128) complex128 { return cmplx.Conj(slope(i, z)) })
}

// analytic is a function with its derivative, on the reals and on the complex plane.
type analytic struct {
	f, slope   func(float64) float64
	cf, cSlope func(complex128) complex128
}

func (a analytic) mapping(p *pool.Pool, name string, t array.Type) *stdlib.Mapping {
	if t.Complex {
		return holomorphicMapping(p, name, t, plain(a.cf), plain(a.cSlope))
	}
	return realMapping(p, name, t, plain(a.f), plain(a.slope))
}

// mapped is the Build of an entry that applies a mapping to the u that operand reads.
func mapped(operand func(*stdlib.Call, string) stdlib.Expr, mapping func(*pool.Pool, array.Type) *stdlib.Mapping) func(*stdlib.Call) stdlib.Value {
	return func(c *stdlib.Call) stdlib.Value {
		u := operand(c, "u")
		return c.Map(mapping(c.Pool(), u.Type()), u)
	}
}

// The operands that mapped can ask for.
var realOrComplex, realOnly = (*stdlib.Call).Expr, (*stdlib.Call).RealExpr
