package solvers

import (
	"errors"
	"slices"

	"github.com/prox/prox/internal/vec"
)

var (
	bregman = &Form{"one prox plus a multiple of ‖x‖² as its Squares, subject to its Splits", func(p *Problem) bool {
		return p.Smooth == nil && len(p.Squares) > 0 && len(p.Splits) > 0
	}}
	bregmanStep = Option{"step", "the step of the multipliers; by default 2c/‖A‖²"}
)

var (
	_ = register(Method{
		Name:    "lb",
		Summary: "linearised Bregman, for mu*l1(x) + c*sqnorm(x) s.t. A x == b",
		Form:    bregman,
		Literal: true,
		Options: []Option{bregmanStep},
		start:   func(e *env) (stepper, error) { return startLB(e, false) },
	})
	_ = register(Method{
		Name:    "alb",
		Summary: "accelerated linearised Bregman, for mu*l1(x) + c*sqnorm(x) s.t. A x == b",
		Form:    bregman,
		Literal: true,
		Options: []Option{bregmanStep, restartOption},
		start:   func(e *env) (stepper, error) { return startLB(e, true) },
	})
)

// lb is linearised Bregman (Yin, Osher, Goldfarb and Darbon 2008), which is gradient
// ascent on the dual of g(x) + m/2·‖x − x̄‖² subject to A x = b (Yin 2010). Huang,
// Ma and Goldfarb (2013) accelerate it by the last line:
//
//	x  = prox_{g/m}(x̄ − Aᵀỹ/m)
//	y⁺ = ỹ + t(A x − b)
//	ỹ⁺ = y⁺ + k/(k + 3)·(y⁺ − y)
//
// b is the prox of a split, so any convex one will do. The state is y alone, and a
// start for x has no effect.
type lb struct {
	*env
	modulus, length       float64 // m and t
	accelerated, restarts bool
	k                     float64

	centre, forward    []float64
	y, previous, ahead []float64 // of all splits
	aheads             [][]float64
	it                 Iterate
}

func startLB(e *env, accelerated bool) (stepper, error) {
	s := &lb{env: e, accelerated: accelerated, restarts: e.flag("restart", true), centre: e.vector(), forward: e.vector(), it: Iterate{X: e.vector()}}
	a, b := e.oneSquare()
	v := e.noise(e.Size, 1)
	a.Apply(b, v)
	a.Adjoint(s.forward, b)
	s.modulus = vec.Dot(e.pool, v, s.forward)
	if vec.AddScaled(e.pool, v, s.forward, -s.modulus, v); !(vec.Norm(e.pool, v) < 1e-12*s.modulus) {
		return nil, errors.New("linearised Bregman needs Squares that add up to a multiple of ‖x‖²; admm and pdhg take any problem")
	}
	e.gradient(s.centre, s.it.X)
	vec.Scale(e.pool, s.centre, -1/s.modulus, s.centre)

	var lengths []int
	norm := 0.0
	for _, split := range e.Splits {
		// Power iteration approaches the norm from below.
		lengths, norm = append(lengths, rows(split.K)), norm+1.02*e.squaredNorm(split.K, 1e-4)
	}
	s.length = e.positive("step", s.modulus/usable(norm, 1))
	s.y, s.it.Y = partition(lengths)
	s.ahead, s.aheads = partition(lengths)
	_, s.it.Z = partition(lengths)
	for i := 0; e.warm != nil && i < len(lengths); i++ {
		copy(s.it.Y[i], e.warm.y[i])
	}
	copy(s.ahead, s.y)
	if s.previous = slices.Clone(s.y); e.Prox != nil {
		s.it.ProxDual = e.vector()
	}
	return s, e.ctx.Err()
}

func (s *lb) step() error {
	vec.Copy(s.pool, s.forward, s.centre)
	for i, split := range s.Splits {
		s.addAdjoint(s.forward, -1/s.modulus, split.K, s.aheads[i])
	}
	s.prox(s.it.X, s.forward, 1/s.modulus)
	for i, split := range s.Splits {
		y, z := s.it.Y[i], s.it.Z[i]
		split.K.Apply(y, s.it.X)
		vec.AddScaled(s.pool, y, y, 1/s.length, s.aheads[i])
		split.H.Prox(z, y, 1/s.length)
		vec.Combine(s.pool, y, s.length, y, -s.length, z)
	}
	if !s.accelerated {
		vec.Copy(s.pool, s.ahead, s.y)
		return nil
	}
	vec.Sub(s.pool, s.ahead, s.y, s.ahead)
	vec.Sub(s.pool, s.previous, s.y, s.previous)
	if s.restarts && vec.Dot(s.pool, s.ahead, s.previous) < 0 {
		s.k = 0
	}
	vec.AddScaled(s.pool, s.ahead, s.y, s.k/(s.k+3), s.previous)
	vec.Copy(s.pool, s.previous, s.y)
	s.k++
	return nil
}

func (s *lb) iterate() *Iterate {
	if s.Prox != nil {
		vec.Sub(s.pool, s.it.ProxDual, s.forward, s.it.X)
		vec.Scale(s.pool, s.it.ProxDual, s.modulus, s.it.ProxDual)
	}
	return &s.it
}
