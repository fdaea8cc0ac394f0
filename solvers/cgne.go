package solvers

import "github.com/prox/prox/internal/vec"

var _ = register(Method{
	Name:    "cgne",
	Summary: "conjugate gradients on the normal equations; cgls is the same with less rounding",
	Form:    LeastSquares,
	Literal: true,
	Options: dampingOptions,
	start: func(e *env) (stepper, error) {
		e.damp()
		a, b := e.oneSquare()
		s := &cgne{slider: slider{env: e}, a: a, image: b, it: Iterate{X: e.vector()}, residual: e.vector(), direction: e.vector(), product: e.vector()}
		copy(s.it.X, e.x0)
		s.restart()
		return s, nil
	},
})

// cgne is the method of Hestenes and Stiefel (1952) on AᵀA x = Aᵀb − c, which
// recurs on the residual r of those equations.
type cgne struct {
	slider
	a  Operator
	it Iterate

	residual, direction, image, product []float64
	squared, first                      float64 // ‖r‖², now and at the restart
}

func (s *cgne) restart() {
	s.gradient(s.residual, s.it.X)
	vec.Scale(s.pool, s.residual, -1, s.residual)
	vec.Copy(s.pool, s.direction, s.residual)
	s.squared = vec.SumSquares(s.pool, s.residual)
	s.first = s.squared
}

func (s *cgne) step() error {
	// Below this the recurrence has parted from the true residual.
	if before := s.first; s.squared <= 1e-28*before {
		if s.restart(); !(s.first < before/4) {
			return errStalled
		}
	}
	s.a.Apply(s.image, s.direction)
	curvature := vec.SumSquares(s.pool, s.image)
	if s.slide(s.it.X, s.direction, curvature) {
		return nil
	}
	s.a.Adjoint(s.product, s.image)
	alpha, previous := s.squared/curvature, s.squared
	vec.AddScaled(s.pool, s.it.X, s.it.X, alpha, s.direction)
	vec.AddScaled(s.pool, s.residual, s.residual, -alpha, s.product)
	s.squared = vec.SumSquares(s.pool, s.residual)
	vec.AddScaled(s.pool, s.direction, s.residual, s.squared/previous, s.direction)
	return nil
}

func (s *cgne) iterate() *Iterate { return &s.it }
