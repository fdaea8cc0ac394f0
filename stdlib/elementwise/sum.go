package elementwise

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

// convexSum is a convex function of one element, from which a Mapping's Summed
// and SummedSquares are made.
type convexSum struct {
	scalar.Formula
	// name is for messages, and key also holds the options.
	name, key string
	smooth    bool
	// curvature bounds the second derivative. 0 means that there is no bound.
	curvature float64
}

// over returns the constructor of Σ w·φ(u) on arrays of type t.
func (s convexSum) over(p *pool.Pool, t array.Type) func(w []float64) *stdlib.Function {
	return func(w []float64) *stdlib.Function {
		f := scalar.Sum(p, s.name, t, w, s.Formula)
		f.Convex, f.Smooth = true, s.smooth
		if s.key != "" {
			f.Key = key("sum "+s.key, w)
		}
		if s.curvature > 0 {
			f.Lipschitz = s.curvature * slices.Max(w)
		}
		if s.NonNegative {
			f.Interior = func(dst []float64) { vec.Fill(p, dst, 1) }
		}
		return f
	}
}

// mirrored returns u ↦ φ(−u).
func (s convexSum) mirrored() convexSum {
	φ := s.Formula
	s.Formula = scalar.Formula{
		Value:      func(i int, u float64) float64 { return φ.Value(i, -u) },
		Derivative: func(i int, u float64) float64 { return 0 - φ.Derivative(i, -u) },
		Prox:       func(i int, v, t float64) float64 { return 0 - φ.Prox(i, -v, t) },
		Conjugate:  func(i int, y float64) float64 { return φ.Conjugate(i, -y) },
		DualLo:     -φ.DualHi, DualHi: -φ.DualLo,
	}
	return s
}

// key returns the Key of something with one option: empty if that is an array.
func key(name string, option []float64) string {
	if len(option) > 1 {
		return ""
	}
	return fmt.Sprint(name, option)
}

// xLogX returns x·log x, which is 0 at 0.
func xLogX(x float64) float64 {
	if x == 0 {
		return 0
	}
	return x * math.Log(x)
}
