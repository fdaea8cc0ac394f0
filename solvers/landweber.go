package solvers

import "github.com/prox/prox/internal/vec"

var _ = register(Method{
	Name:    "landweber",
	Summary: "Landweber iteration, with an optional projection",
	Form: &Form{"a sum of squares, with an optional projection", func(p *Problem) bool {
		return onlySquares(p) && len(p.Splits) == 0
	}},
	NonConvex: true,
	Literal:   true,
	Options:   []Option{{"step", "the relaxation λ, below 2/‖A‖²; by default 1/‖A‖²"}},
	start: func(e *env) (stepper, error) {
		s := newLandweber(e)
		step := e.positive("step", 0)
		if step == 0 {
			step = usable(1/(1.01*e.squaredNorm(s.a, 1e-4)), 1)
		}
		vec.Fill(e.pool, s.lengths, step)
		return s, nil
	},
})

// onlySquares reports whether the smooth part is a sum of squares and no more.
func onlySquares(p *Problem) bool { return len(p.Squares) > 0 && p.Smooth == nil && p.Linear == nil }

// landweber is the iteration of Landweber (1951), projected as in Eicke (1992),
// with diagonal weights T and R that are λ and 1 unless sirt sets them:
//
//	x⁺ = project(x + T Aᵀ R(b − A x))
type landweber struct {
	*clipped
	a           Operator
	b, residual []float64
	weights     []float64 // R; nil is 1
	stalled     error

	x, slope []float64
}

func newLandweber(e *env) *landweber {
	a, b := e.oneSquare()
	return &landweber{clipped: newClipped(e), a: a, b: b, residual: make([]float64, len(b)), stalled: errStalled, x: e.vector(), slope: e.vector()}
}

func (s *landweber) step() error {
	s.x, s.it.X = s.it.X, s.x
	s.a.Apply(s.residual, s.x)
	vec.Sub(s.pool, s.residual, s.residual, s.b)
	if s.weights != nil {
		vec.Mul(s.pool, s.residual, s.residual, s.weights)
	}
	s.a.Adjoint(s.slope, s.residual)
	s.stepFrom(s.x, s.slope)
	if squared := vec.SumSquares(s.pool, s.x); finite(squared) && vec.SquaredDistance(s.pool, s.x, s.it.X) <= 1e-30*squared {
		return s.stalled
	}
	return nil
}

// clipped takes projected gradient steps, with a length for each element. The
// lengths must be equal unless Prox is a Box, which is the same in every diagonal metric.
type clipped struct {
	*env
	lengths, forward []float64
	it               Iterate
}

func newClipped(e *env) *clipped {
	c := &clipped{env: e, lengths: e.vector(), forward: e.vector(), it: Iterate{X: e.vector()}}
	if copy(c.it.X, e.x0); e.Prox != nil {
		c.it.ProxDual = e.vector()
	}
	return c
}

func (c *clipped) stepFrom(x, gradient []float64) {
	vec.Mul(c.pool, c.forward, c.lengths, gradient)
	vec.Sub(c.pool, c.forward, x, c.forward)
	c.prox(c.it.X, c.forward, c.lengths[0])
}

func (c *clipped) iterate() *Iterate {
	if c.Prox != nil {
		vec.Sub(c.pool, c.it.ProxDual, c.forward, c.it.X)
		vec.Div(c.pool, c.it.ProxDual, c.it.ProxDual, c.lengths)
	}
	return &c.it
}
