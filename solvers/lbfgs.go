package solvers

import (
	"math"

	"github.com/prox/prox/internal/vec"
)

var _ = register(Method{
	Name:      "lbfgs",
	Summary:   "limited-memory BFGS, with or without bounds",
	Form:      Bounded,
	NonConvex: true,
	Options:   []Option{{"memory", "the number of past steps from which the curvature is estimated"}},
	start:     startLBFGS,
})

// lbfgs is the method of Liu and Nocedal (1989). Bounds are handled by two-metric
// projection (Bertsekas 1982): an unknown that a gradient step takes to its bound
// is held to that step, and the rest take the quasi-Newton step of their subspace.
type lbfgs struct {
	*env
	box     *Box // nil without bounds
	history *inverseHessian

	x, next         *point
	direction, move []float64
	free            []float64 // 1, or 0 for a held unknown; nil without bounds
	noise           float64   // the rounding error of a value near zero
	progress        progress
	it              Iterate
}

func startLBFGS(e *env) (stepper, error) {
	s := &lbfgs{env: e, x: e.newPoint(), next: e.newPoint(), direction: e.vector(), move: e.vector()}
	if s.box, _ = e.Prox.(*Box); s.box != nil {
		s.free, s.it.ProxDual = e.vector(), e.vector()
	}
	if !s.moveTo(s.x, e.x0) && (e.Start == nil || !s.moveTo(s.x, e.Start)) {
		return nil, errNotFinite
	}
	s.noise = 1e-16 * math.Abs(s.x.value)

	// A long history saves iterations, but costs more than they do once it leaves the cache.
	memory := min(max(200_000/e.Size, 6), 20)
	s.history = newInverseHessian(e.pool, e.count("memory", memory, 1000))
	s.history.scale = usable(0.1*e.radius/vec.Norm(e.pool, s.x.gradient), 1)
	if e.warm != nil && len(e.warm.steps) == 1 {
		s.history.scale = e.warm.steps[0]
	}
	return s, nil
}

// moveTo makes p the projection of x, and reports whether that is in the domain.
func (s *lbfgs) moveTo(p *point, x []float64) bool {
	if s.box != nil {
		vec.ClipEach(s.pool, p.x, x, s.box.Lo, s.box.Hi)
	} else {
		vec.Copy(s.pool, p.x, x)
	}
	p.value = s.gradient(p.gradient, p.x)
	return finite(p.value) && vec.AllFinite(s.pool, p.gradient)
}

func (s *lbfgs) step() error {
	steepness := s.aim()
	if steepness == 0 || s.progress.stalled(s.x.value, steepness, 500) {
		return errStalled
	}
	if !s.search() {
		s.history.forget()
		if s.aim(); !s.search() {
			return errStalled
		}
	}
	s.history.record(s.move, s.x.gradient, s.next.gradient, s.free)
	s.x, s.next = s.next, s.x
	return nil
}

// aim sets the direction to −H g for the free unknowns and −γ g for the held. It
// returns the norm of the projected gradient.
func (s *lbfgs) aim() (steepness float64) {
	d, g := s.direction, s.x.gradient
	if s.box == nil {
		vec.Scale(s.pool, d, -1, g)
		s.history.multiply(d, nil)
		return vec.Norm(s.pool, g)
	}
	x, lo, hi, scale := s.x.x, s.box.Lo, s.box.Hi, s.history.scale
	for i, slope := range g {
		if to := x[i] - scale*slope; to > lo[i] && to < hi[i] {
			d[i], s.free[i], s.move[i] = -slope, 1, 0
			continue
		}
		d[i], s.free[i], s.move[i] = 0, 0, -slope-s.box.normal(i, x[i], -slope)
	}
	steepness = math.Hypot(vec.Norm(s.pool, d), vec.Norm(s.pool, s.move))
	s.history.multiply(d, s.free)
	vec.AddScaled(s.pool, d, d, scale, s.move)
	return steepness
}

func (s *lbfgs) iterate() *Iterate {
	s.it.X = s.x.x
	for i := range s.it.ProxDual {
		s.it.ProxDual[i] = s.box.normal(i, s.x.x[i], -s.x.gradient[i])
	}
	return &s.it
}

func (s *lbfgs) steps() []float64 { return []float64{s.history.scale} }

// progress tells when a method only wanders in its rounding errors.
type progress struct {
	value, residual float64 // the least so far
	idle            int     // calls since either fell
	started         bool
}

// stalled reports whether neither measure has reached a new low in patience calls.
func (p *progress) stalled(value, residual float64, patience int) bool {
	if !p.started {
		*p = progress{value: value, residual: residual, started: true}
	}
	if p.idle++; value < p.value || residual < p.residual {
		p.value, p.residual, p.idle = min(p.value, value), min(p.residual, residual), 0
	}
	return p.idle > patience
}
