package function

import (
	"github.com/prox/prox/internal/array"
	"github.com/prox/prox/internal/pool"
	"github.com/prox/prox/internal/vec"
	"github.com/prox/prox/stdlib"
)

// spectrum describes an array by a list of sizes, each along a direction
// orthogonal to the others: moduli, norms of groups, or singular values.
type spectrum interface {
	// Values returns the sizes, which are valid until the next call.
	Values(p *pool.Pool, u []float64) []float64
	// Map stores u with the sizes that edit leaves.
	Map(p *pool.Pool, dst, u []float64, edit func(sizes []float64))
}

// spectral returns outer(sizes of u) on arrays of type t. The gradient, prox
// and conjugate are those of outer, along the directions of u (Lewis, 1995).
// Of norms, outer must be non-decreasing, and need only serve values ≥ 0.
func spectral(p *pool.Pool, t array.Type, s spectrum, outer *stdlib.Function) *stdlib.Function {
	f := &stdlib.Function{
		Name: outer.Name, Key: outer.Key, In: t,
		Convex: outer.Convex, Smooth: outer.Smooth, Lipschitz: outer.Lipschitz,
	}
	switch s.(type) {
	case *groups, *wholeNorm:
		f.Monotone = outer.Monotone
	}
	ofSizes := func(method func([]float64) float64) func([]float64) float64 {
		if method == nil {
			return nil
		}
		return func(u []float64) float64 { return method(s.Values(p, u)) }
	}
	f.Value, f.Conjugate, f.DualGauge = ofSizes(outer.Value), ofSizes(outer.Conjugate), ofSizes(outer.DualGauge)

	var sizesCopy, dualCopy scratch
	var step float64
	gradient := func(sizes []float64) { outer.Gradient(sizes, sizesCopy.copyOf(p, sizes)) }
	prox := func(sizes []float64) { outer.Prox(sizes, sizesCopy.copyOf(p, sizes), step) }
	f.Gradient = func(dst, u []float64) { s.Map(p, dst, u, gradient) }
	f.Prox = func(dst, v []float64, t float64) {
		step = t
		s.Map(p, dst, v, prox)
	}
	if outer.ProjectDual != nil {
		f.ProjectDual = func(y []float64) { s.Map(p, y, dualCopy.copyOf(p, y), outer.ProjectDual) }
	}
	if outer.Violation != nil {
		f.Violation = func(u []float64) (float64, float64) { return outer.Violation(s.Values(p, u)) }
	}
	if outer.LevelSet != nil {
		f.LevelSet = func(r float64) (*stdlib.Function, error) {
			set, err := outer.LevelSet(r)
			if err != nil {
				return nil, err
			}
			set = spectral(p, t, s, set)
			set.Name, set.Key = levelSetName(f, r)
			return set, nil
		}
	}
	return f
}

// ofModuli returns outer(|u|), for an outer on vectors of t.Size() values ≥ 0.
func ofModuli(p *pool.Pool, t array.Type, outer *stdlib.Function) *stdlib.Function {
	return spectral(p, t, &groups{count: t.Size(), planes: 1, width: t.Width()}, outer)
}

// wholeNorm is the spectrum whose one size is ‖u‖₂.
type wholeNorm [1]float64

func (w *wholeNorm) Values(p *pool.Pool, u []float64) []float64 {
	w[0] = vec.Norm(p, u)
	return w[:]
}

func (w *wholeNorm) Map(p *pool.Pool, dst, u []float64, edit func([]float64)) {
	norm := w.Values(p, u)[0]
	edit(w[:])
	vec.Scale(p, dst, ratio(w[0], norm), u)
}

// ratio returns the factor that takes a size from before to after.
func ratio(after, before float64) float64 {
	if before == 0 {
		return 0
	}
	return after / before
}
