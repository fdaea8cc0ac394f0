package solvers

import (
	"math"

	"github.com/prox/prox/internal/vec"
)

var _ = register(Method{
	Name:    "cgls",
	Summary: "conjugate gradients for least squares",
	Form:    LeastSquares,
	Literal: true,
	Options: dampingOptions,
	start:   startCGLS,
})

// cgls is the method of Hestenes and Stiefel (1952), which recurs on the
// residuals A x − b and never forms AᵀA.
type cgls struct {
	slider
	it                   Iterate
	direction, normal    []float64
	residual, image      [][]float64
	normalSquared, first float64
}

func startCGLS(e *env) (stepper, error) {
	e.damp()
	s := &cgls{slider: slider{env: e}, it: Iterate{X: e.vector()}, direction: e.vector(), normal: e.vector()}
	copy(s.it.X, e.x0)
	e.gradient(s.normal, s.it.X)
	for _, r := range e.residuals {
		s.residual = append(s.residual, append([]float64(nil), r...))
		s.image = append(s.image, make([]float64, len(r)))
	}
	vec.Scale(e.pool, s.direction, -1, s.normal)
	s.normalSquared = vec.SumSquares(e.pool, s.normal)
	s.first = s.normalSquared
	return s, nil
}

func (s *cgls) step() error {
	if s.normalSquared <= 1e-60*s.first {
		return errStalled
	}
	curvature := 0.0
	for i, square := range s.Squares {
		square.A.Apply(s.image[i], s.direction)
		curvature += vec.SumSquares(s.pool, s.image[i])
	}
	if s.slide(s.it.X, s.direction, curvature) {
		return nil
	}
	alpha := -vec.Dot(s.pool, s.normal, s.direction) / curvature
	vec.AddScaled(s.pool, s.it.X, s.it.X, alpha, s.direction)

	vec.Fill(s.pool, s.normal, 0)
	copy(s.normal, s.Linear)
	for i, square := range s.Squares {
		vec.AddScaled(s.pool, s.residual[i], s.residual[i], alpha, s.image[i])
		s.addAdjoint(s.normal, 1, square.A, s.residual[i])
	}
	previous := s.normalSquared
	s.normalSquared = vec.SumSquares(s.pool, s.normal)
	vec.Combine(s.pool, s.direction, -1, s.normal, s.normalSquared/previous, s.direction)
	return nil
}

func (s *cgls) iterate() *Iterate { return &s.it }

// slider finds a direction in which only the linear term acts. A step of conjugate
// gradients along it would be as long as rounding happens to make it.
type slider struct {
	*env
	steepest float64
}

// slide reports whether d, whose ‖A d‖² is given, is such a direction. If so, it
// moves x a little way along it.
func (s *slider) slide(x, d []float64, curvature float64) bool {
	if s.Linear == nil && curvature > 0 {
		return false
	}
	squared := vec.SumSquares(s.pool, d)
	if s.steepest = max(s.steepest, curvature/squared); curvature > 1e-20*s.steepest*squared {
		return false
	}
	vec.AddScaled(s.pool, x, x, s.radius/math.Sqrt(squared), d)
	return true
}
