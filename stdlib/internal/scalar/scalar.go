// Package scalar builds functions of arrays from formulas for one element.
package scalar

import (
	"math"

	"github.com/prox/prox/internal/array"
	"github.com/prox/prox/internal/pool"
	"github.com/prox/prox/stdlib"
)

// Grain is the number of elements worth a thread when each costs a call.
const Grain = pool.Grain / 4

// Formula is a function φ of one number. Each part is given the index of the
// element, is called from several goroutines, and but for Value may be nil.
type Formula struct {
	// Radial says that φ is a function of |u| that never falls. Its parts are
	// given the modulus, so it serves complex elements, whose phase is kept.
	Radial bool
	// NonNegative says that the domain lies in u ≥ 0. Value is given 0 for a u
	// that is negative by rounding, and is not called for one below that.
	NonNegative bool
	// Scale, if set, holds s > 0 and makes each term φ(u/s). It has one value,
	// or one per element, and may be edited between calls.
	Scale []float64

	Value, Derivative func(i int, u float64) float64
	// Prox returns argmin φ(x) + (x−v)²/(2t).
	Prox func(i int, v, t float64) float64
	// Conjugate is called only within [DualLo, DualHi], the closure of the
	// domain of φ*. The bounds may be infinite. A radial φ needs no DualLo.
	Conjugate      func(i int, y float64) float64
	DualLo, DualHi float64
}

// terms is the sum of w·φ(u) over the elements.
type terms struct {
	Formula
	weights []float64
	complex bool
}

// pass carries a call's arguments to the pool's workers.
type pass struct {
	*terms
	dst, src, steps []float64
	step, slack     float64
}

// Sum returns Σ w·φ(u) on arrays of type t, which are real unless φ is radial.
// w ≥ 0 has one value, or one per element; nil means 1. An element of weight 0
// is free. Sum sets each method that φ allows; the caller sets the traits
// other than Monotone.
func Sum(p *pool.Pool, name string, t array.Type, weights []float64, φ Formula) *stdlib.Function {
	if weights == nil {
		weights = []float64{1}
	}
	if φ.Radial {
		φ.DualLo = -φ.DualHi
	}
	s, n := &terms{Formula: φ, weights: weights, complex: t.Complex}, t.Size()
	f := &stdlib.Function{Name: name, In: t, Monotone: φ.Radial, Lipschitz: math.Inf(1)}
	f.Value = func(u []float64) float64 {
		o := pass{terms: s, src: u}
		if s.NonNegative {
			o.slack = Slack(p, u)
		}
		return pool.Sum(p, n, Grain, o, pass.value)
	}
	if φ.Derivative != nil {
		f.Gradient = func(dst, u []float64) {
			pool.For(p, n, Grain, pass{terms: s, dst: dst, src: u}, pass.gradient)
		}
	}
	if φ.Prox != nil {
		f.ProxEach = func(dst, v []float64, step float64, steps []float64) {
			pool.For(p, n, Grain, pass{terms: s, dst: dst, src: v, step: step, steps: steps}, pass.prox)
		}
		each := f.ProxEach
		f.Prox = func(dst, v []float64, step float64) { each(dst, v, step, nil) }
	}
	if φ.Conjugate != nil {
		s.addDual(p, f)
	}
	return f
}

// Abs returns |re + i·im|, faster than math.Hypot where the squares are safe.
func Abs(re, im float64) float64 {
	if squares := re*re + im*im; squares > 0x1p-900 && squares < 0x1p900 {
		return math.Sqrt(squares)
	}
	return math.Hypot(re, im)
}

// load returns φ's argument for element i, before it is scaled.
func (o *pass) load(i int) float64 {
	switch {
	case o.complex:
		return Abs(o.src[2*i], o.src[2*i+1])
	case o.Radial:
		return math.Abs(o.src[i])
	}
	return o.src[i]
}

// store sets element i, which was loaded as from, to x in the same direction.
func (o *pass) store(i int, from, x float64) {
	switch {
	case o.complex && from == 0:
		o.dst[2*i], o.dst[2*i+1] = 0, 0
	case o.complex:
		factor := x / from
		o.dst[2*i], o.dst[2*i+1] = factor*o.src[2*i], factor*o.src[2*i+1]
	case o.Radial && from == 0:
		o.dst[i] = 0
	case o.Radial:
		o.dst[i] = x * math.Copysign(1, o.src[i])
	default:
		o.dst[i] = x
	}
}

func (s *terms) scale(i int) float64 {
	if s.Scale == nil {
		return 1
	}
	return stdlib.At(s.Scale, i)
}

func (o pass) value(lo, hi int) float64 {
	total := 0.0
	for i := lo; i < hi; i++ {
		w, u := stdlib.At(o.weights, i), o.load(i)
		if w == 0 {
			continue
		}
		if o.NonNegative && u < 0 {
			if u < -o.slack {
				return math.Inf(1)
			}
			u = 0
		}
		total += w * o.Value(i, u/o.scale(i))
	}
	return total
}

func (o pass) gradient(lo, hi int) {
	for i := lo; i < hi; i++ {
		u, slope := o.load(i), 0.0
		if w, s := stdlib.At(o.weights, i), o.scale(i); w != 0 {
			slope = w * o.Derivative(i, u/s) / s
		}
		o.store(i, u, slope)
	}
}

func (o pass) prox(lo, hi int) {
	for i := lo; i < hi; i++ {
		v, t := o.load(i), o.step*stdlib.At(o.weights, i)
		if o.steps != nil {
			t *= o.steps[i]
		}
		switch s := o.scale(i); {
		case t == 0:
			o.store(i, v, v)
		case s == 1:
			o.store(i, v, o.Prox(i, v, t))
		default:
			o.store(i, v, s*o.Prox(i, v/s, t/s/s))
		}
	}
}
