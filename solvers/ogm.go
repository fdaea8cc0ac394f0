package solvers

import (
	"slices"

	"github.com/prox/prox/internal/vec"
)

var _ = register(Method{
	Name:    "ogm",
	Summary: "optimised gradient method, with restarts",
	Form:    preconditioned,
	Literal: true,
	Options: slices.Concat(descentOptions, []Option{restartOption}),
	start: func(e *env) (stepper, error) {
		d, y, err := newDescent(e)
		if err != nil {
			return nil, err
		}
		s := &ogm{descent: d, momentum: newOptimisedMomentum(d.forwardBackward), x: e.newPoint(), y: y, next: e.newPoint(), slope: e.vector()}
		copy(s.x.x, y.x)
		if _, plain := d.p.(identity); plain {
			d.sharpen(y.x)
		}
		return s, nil
	},
})

// ogm is OGM1 of Kim and Fessler (2016), whose worst case is half of Nesterov's:
//
//	x⁺ = y − P∇s(y)/L
//	y⁺ = x⁺ + (θ − 1)/θ⁺·(x⁺ − x) + σθ/θ⁺·(x⁺ − y)
//
// It reports x, whose bound holds at every step and not only a planned last one
// (Kim and Fessler 2017).
type ogm struct {
	*descent
	momentum   optimisedMomentum
	x, y, next *point
	slope      []float64 // the last gradient
}

func (s *ogm) step() error {
	if !s.inDomain(s.y, s.x) {
		s.momentum.reset()
	}
	bound := s.lipschitz
	if err := s.descend(s.next, s.y); err != nil {
		return err
	}
	uphill := s.uphill(s.y.gradient, s.x.x, s.next.x)
	if s.lipschitz > bound || uphill && s.momentum.restarts {
		s.momentum.theta = 1
	}
	beta, gamma := s.momentum.weights()
	s.momentum.update(s.met, uphill, vec.Dot(s.pool, s.direction, s.slope) < 0)
	vec.Combine3(s.pool, s.y.x, 1+beta+gamma, s.next.x, -beta, s.x.x, -gamma, s.y.x)
	s.y.gradient, s.slope, s.y.hasGradient = s.slope, s.y.gradient, false
	s.x, s.next = s.next, s.x
	return nil
}

func (s *ogm) iterate() *Iterate { return s.iterateAt(s.x.x) }

// sharpen replaces a line search's rough first L by a close one.
func (f *forwardBackward) sharpen(x []float64) {
	if f.search && f.given["step"] == "" {
		f.lipschitz = usable(1.05*f.curvature(f.gradient, x, 1e-3), f.lipschitz)
	}
}
