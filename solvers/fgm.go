package solvers

import (
	"slices"

	"github.com/prox/prox/internal/vec"
)

var _ = register(Method{
	Name:    "fgm",
	Summary: "Nesterov's fast gradient method, with restarts",
	Form:    preconditioned,
	Literal: true,
	Options: slices.Concat(descentOptions, []Option{restartOption}),
	start: func(e *env) (stepper, error) {
		d, y, err := newDescent(e)
		if err != nil {
			return nil, err
		}
		s := &fgm{descent: d, restarts: e.flag("restart", true), x: e.newPoint(), y: y, next: e.newPoint(), theta: 1}
		copy(s.x.x, y.x)
		return s, nil
	},
})

// fgm is the method of Nesterov (1983), with the gradient restart of O'Donoghue
// and Candès (2015):
//
//	x⁺ = y − P∇s(y)/L
//	y⁺ = x⁺ + (θ − 1)/θ⁺·(x⁺ − x)
type fgm struct {
	*descent
	restarts   bool
	x, y, next *point
	theta      float64
}

func (s *fgm) step() error {
	if !s.inDomain(s.y, s.x) {
		s.theta = 1
	}
	if err := s.descend(s.next, s.y); err != nil {
		return err
	}
	s.relax(s.met)
	if s.restarts && s.uphill(s.y.gradient, s.x.x, s.next.x) {
		s.theta = 1
	}
	theta := nextTheta(s.theta)
	beta := (s.theta - 1) / theta
	vec.Combine(s.pool, s.y.x, 1+beta, s.next.x, -beta, s.x.x)
	// A quadratic's gradient extrapolates too, at no cost.
	if s.y.hasGradient = s.isQuadratic() && s.x.hasGradient && s.next.hasGradient; s.y.hasGradient {
		vec.Combine(s.pool, s.y.gradient, 1+beta, s.next.gradient, -beta, s.x.gradient)
	}
	s.x, s.next, s.theta = s.next, s.x, theta
	return nil
}

func (s *fgm) iterate() *Iterate { return s.iterateAt(s.x.x) }

// inDomain differentiates an extrapolated point. If that is outside the domain, it
// is moved to the fallback.
func (e *env) inDomain(p, fallback *point) bool {
	if e.differentiate(p); finite(p.value) && vec.AllFinite(e.pool, p.gradient) {
		return true
	}
	vec.Copy(e.pool, p.x, fallback.x)
	p.value = e.gradient(p.gradient, p.x)
	return false
}

// uphill reports whether ⟨gradient, to − from⟩ > 0.
func (f *forwardBackward) uphill(gradient, from, to []float64) bool {
	vec.Sub(f.pool, f.move, to, from)
	return vec.Dot(f.pool, gradient, f.move) > 0
}
