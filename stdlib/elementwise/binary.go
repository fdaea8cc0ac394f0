package elementwise

import (
	"math"
	"math/cmplx"

	"github.com/prox/prox/internal/array"
	"github.com/prox/prox/internal/pool"
	"github.com/prox/prox/internal/vec"
	"github.com/prox/prox/stdlib"
	"github.com/prox/prox/stdlib/internal/scalar"
)

// Product returns u .* v for operands of type t.
func Product(p *pool.Pool, t array.Type) *stdlib.Mapping {
	multiply, adjoint := vec.Mul, vec.Mul
	if t.Complex {
		multiply, adjoint = vec.MulComplex, vec.MulConj
	}
	m := newMapping("product", t, 2)
	m.SquaresWhenEqual = !t.Complex
	m.Apply = func(dst []float64, in [][]float64) { multiply(p, dst, in[0], in[1]) }
	m.Pullback = func(dst []float64, k int, cotangent []float64, in [][]float64) {
		adjoint(p, dst, in[1-k], cotangent)
	}
	return m
}

// Quotient returns u ./ v for operands of type t.
func Quotient(p *pool.Pool, t array.Type) *stdlib.Mapping {
	if t.Complex {
		return binaryMapping(p, "quotient", t, array.AsComplex,
			func(u, v complex128) complex128 { return u / v },
			func(_, v complex128) complex128 { return cmplx.Conj(1 / v) },
			func(u, v complex128) complex128 { return cmplx.Conj(-u / v / v) })
	}
	m := binaryMapping(p, "quotient", t, asReal, nil,
		func(_, v float64) float64 { return 1 / v },
		func(u, v float64) float64 { return -u / v / v })
	m.Apply = func(dst []float64, in [][]float64) { vec.Div(p, dst, in[0], in[1]) }
	return m
}

// PowerOf returns u^v for real operands of type t.
func PowerOf(p *pool.Pool, t array.Type) *stdlib.Mapping {
	return binaryMapping(p, "power_of", t, asReal, math.Pow, powerSlope, func(u, v float64) float64 {
		if u == 0 && v > 0 {
			return 0
		}
		return math.Pow(u, v) * math.Log(u)
	})
}

func asReal(x []float64) []float64 { return x }

type binaryPass[T any] struct {
	f                    func(u, v T) T
	dst, u, v, cotangent []T
}

// binaryMapping applies f to pairs of elements, which view reads. slopes holds
// the conjugates of its two partial derivatives.
func binaryMapping[T float64 | complex128](p *pool.Pool, name string, t array.Type, view func([]float64) []T,
	f func(u, v T) T, slopes ...func(u, v T) T) *stdlib.Mapping {
	apply := func(o binaryPass[T], lo, hi int) {
		for i := lo; i < hi; i++ {
			o.dst[i] = o.f(o.u[i], o.v[i])
		}
	}
	pullback := func(o binaryPass[T], lo, hi int) {
		for i := lo; i < hi; i++ {
			o.dst[i] = 0
			if c := o.cotangent[i]; c != 0 {
				o.dst[i] = c * o.f(o.u[i], o.v[i])
			}
		}
	}
	m, n := newMapping(name, t, 2), t.Size()
	m.Apply = func(dst []float64, in [][]float64) {
		pool.For(p, n, scalar.Grain, binaryPass[T]{f, view(dst), view(in[0]), view(in[1]), nil}, apply)
	}
	m.Pullback = func(dst []float64, k int, cotangent []float64, in [][]float64) {
		pool.For(p, n, scalar.Grain, binaryPass[T]{slopes[k], view(dst), view(in[0]), view(in[1]), view(cotangent)}, pullback)
	}
	return m
}
