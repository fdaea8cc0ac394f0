package solvers

import "github.com/prox/prox/internal/vec"

var _ = register(Method{
	Name:    "cgls",
	Summary: "conjugate gradients for least squares",
	Form:    LeastSquares,
	start:   startCGLS,
})

// cgls is the method of Hestenes and Stiefel (1952), which recurs on the
// residuals A x − b and never forms AᵀA.
type cgls struct {
	*env
	it                   Iterate
	direction, normal    []float64
	residual, image      [][]float64
	normalSquared, first float64
}

func startCGLS(e *env) (stepper, error) {
	s := &cgls{env: e, it: Iterate{X: e.vector()}, direction: e.vector(), normal: e.vector()}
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
	if curvature == 0 {
		// Only the linear term acts along this direction.
		vec.AddScaled(s.pool, s.it.X, s.it.X, s.radius/vec.Norm(s.pool, s.direction), s.direction)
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
