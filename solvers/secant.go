package solvers

import (
	"math"

	"github.com/prox/prox/internal/vec"
)

// secant differentiates a function along a method's iterates, and keeps an
// estimate of its gradient's Lipschitz constant from their differences. It
// serves methods whose step can't be taken again, as a line search would.
type secant struct {
	*env
	gradient  func(dst, x []float64) float64
	lipschitz float64

	x, slope, previous []float64
	calls              int
	steepest           float64 // since the estimate was last lowered
}

func newSecant(e *env, gradient func(dst, x []float64) float64) *secant {
	s := &secant{env: e, gradient: gradient, x: e.vector(), slope: e.vector(), previous: e.vector()}
	copy(s.x, e.x0)
	gradient(s.slope, s.x)
	s.lipschitz = usable(1.1*e.curvature(gradient, e.x0, 1e-2), 1e-6*vec.Norm(e.pool, s.slope)/e.radius)
	return s
}

// gradientAt returns the gradient at x, which it first draws back towards the
// last point if it is outside the domain.
func (s *secant) gradientAt(x []float64) ([]float64, error) {
	s.slope, s.previous = s.previous, s.slope
	for retreats := 0; !finite(s.gradient(s.slope, x)) || !vec.AllFinite(s.pool, s.slope); retreats++ {
		if retreats == 60 {
			return s.slope, errNotFinite
		}
		vec.Combine(s.pool, x, 0.5, x, 0.5, s.x)
	}
	if moved := vec.SquaredDistance(s.pool, x, s.x); moved > 1e-20*vec.SumSquares(s.pool, x) {
		local := math.Sqrt(vec.SquaredDistance(s.pool, s.slope, s.previous) / moved)
		s.steepest = max(s.steepest, local)
		if local > s.lipschitz {
			s.lipschitz = 1.5 * local
		}
	}
	vec.Copy(s.pool, s.x, x)

	// The curvature near the solution may be far below that at the start.
	if s.calls++; s.calls >= 16 && s.calls&(s.calls-1) == 0 && !s.isQuadratic() {
		s.lipschitz = min(s.lipschitz, usable(2*max(s.steepest, s.curvature(s.gradient, x, 1e-2)), s.lipschitz))
		s.steepest = 0
	}
	return s.slope, nil
}
