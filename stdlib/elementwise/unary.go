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

func evaluate[T any](p *pool.Pool, dst, u []T, f formula[T]) {
	pool.For(p, len(dst), scalar.Grain, unaryPass[T]{f: f, dst: dst, u: u}, func(o unaryPass[T], lo, hi int) {
		for i := lo; i < hi; i++ {
			o.dst[i] = o.f(i, o.u[i])
		}
	})
}

// chain stores cotangent .* slope(u). An element that nothing depends on gets
// 0, even where the slope is infinite.
func chain[T float64 | complex128](p *pool.Pool, dst, cotangent, u []T, slope formula[T]) {
	pool.For(p, len(dst), scalar.Grain, unaryPass[T]{slope, dst, u, cotangent}, func(o unaryPass[T], lo, hi int) {
		for i := lo; i < hi; i++ {
			o.dst[i] = 0
			if c := o.cotangent[i]; c != 0 {
				o.dst[i] = c * o.f(i, o.u[i])
			}
		}
	})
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

// realMapping applies f, whose derivative is slope, to each element.
func realMapping(p *pool.Pool, name string, t array.Type, f, slope formula[float64]) *stdlib.Mapping {
	m := newMapping(name, t, 1)
	m.Apply = func(dst []float64, in [][]float64) { evaluate(p, dst, in[0], f) }
	m.Pullback = func(dst []float64, _ int, cotangent []float64, in [][]float64) {
		chain(p, dst, cotangent, in[0], slope)
	}
	return m
}

// holomorphicMapping is realMapping for complex elements. The transposed
// Jacobian multiplies by the conjugate of the derivative.
func holomorphicMapping(p *pool.Pool, name string, t array.Type, f, slope formula[complex128]) *stdlib.Mapping {
	adjoint := func(i int, z complex128) complex128 { return cmplx.Conj(slope(i, z)) }
	m := newMapping(name, t, 1)
	m.Apply = func(dst []float64, in [][]float64) { evaluate(p, array.AsComplex(dst), array.AsComplex(in[0]), f) }
	m.Pullback = func(dst []float64, _ int, cotangent []float64, in [][]float64) {
		chain(p, array.AsComplex(dst), array.AsComplex(cotangent), array.AsComplex(in[0]), adjoint)
	}
	return m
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
