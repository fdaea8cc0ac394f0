package elementwise

import (
	"math/cmplx"

	"github.com/prox/prox/internal/array"
	"github.com/prox/prox/internal/pool"
	"github.com/prox/prox/stdlib"
)

// grain is pool.Grain for passes that call a function on each element.
const grain = pool.Grain / 4

// formula gives a value for element i, which is u.
type formula[T any] func(i int, u T) T

// plain is a formula that is the same for every element.
func plain[T any](f func(T) T) formula[T] { return func(_ int, u T) T { return f(u) } }

type unaryPass[T any] struct {
	f                 formula[T]
	dst, u, cotangent []T
}

func evaluate[T any](p *pool.Pool, dst, u []T, f formula[T]) {
	pool.For(p, len(dst), grain, unaryPass[T]{f: f, dst: dst, u: u}, func(o unaryPass[T], lo, hi int) {
		for i := lo; i < hi; i++ {
			o.dst[i] = o.f(i, o.u[i])
		}
	})
}

// chain stores cotangent .* slope(u). An element that nothing depends on gets
// 0, even where the slope is infinite.
func chain[T float64 | complex128](p *pool.Pool, dst, cotangent, u []T, slope formula[T]) {
	pool.For(p, len(dst), grain, unaryPass[T]{slope, dst, u, cotangent}, func(o unaryPass[T], lo, hi int) {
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
