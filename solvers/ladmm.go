package solvers

import (
	"fmt"
	"math"

	"github.com/prox/prox/internal/vec"
)

var _ = register(Method{
	Name:    "ladmm",
	Summary: "linearised ADMM, which needs no linear solve",
	Form:    &Form{"any terms, each by its prox", anyProblem},
	Literal: true,
	Options: []Option{
		{"sigma", "a fixed step σ for every split; by default each adapts its own"},
		{"tau", "a fixed step τ for x, below σ/‖K‖²"},
	},
	start: startLADMM,
})

// ladmm is linearised ADMM (Parikh and Boyd 2014, §4.4.2), with a step σ = 1/ρ
// for each split, y = u/σ, and the smooth part by its gradient:
//
//	x⁺ = prox_{τg}(x − τ(∇s(x) + Σ Kᵀ(y + (K x − z)/σ)))
//	z⁺ = prox_{σh}(K x⁺ + σy)
//	y⁺ = y + (K x⁺ − z⁺)/σ,  with 1/τ = Σ ‖K‖²/σ + L
type ladmm struct {
	*penalties
	secant        *secant
	fixedTau, tau float64

	it      Iterate
	forward []float64
	pulls   [][]float64 // y + (K x − z)/σ
	lastX   landmark
	lastY   []landmark
}

func startLADMM(e *env) (stepper, error) {
	s := &ladmm{it: Iterate{X: e.vector()}, forward: e.vector(), lastY: make([]landmark, len(e.Splits))}
	var lengths []int
	var norms []float64
	for _, split := range e.Splits {
		lengths, norms = append(lengths, rows(split.K)), append(norms, usable(1.05*e.squaredNorm(split.K, 2e-3), 1))
	}
	smooth := 0.0
	if e.hasSmooth() {
		s.secant = newSecant(e, e.gradient)
		smooth = s.secant.lipschitz
	}
	s.penalties = newPenalties(e, e.Splits, norms, smooth)
	_, s.it.Y = partition(lengths)
	_, s.it.Z = partition(lengths)
	_, s.pulls = partition(lengths)
	if e.Prox != nil {
		s.it.ProxDual = e.vector()
	}
	if err := s.fixSteps(e.positive("sigma", 0), e.positive("tau", 0)); err != nil {
		return nil, err
	}
	copy(s.it.X, e.x0)
	for i := 0; e.warm != nil && i < len(e.Splits); i++ {
		copy(s.it.Y[i], e.warm.y[i])
	}
	s.shortest = 20
	s.updateSplits()
	return s, e.ctx.Err()
}

// fixSteps takes the steps that are given, which are 0 if not.
func (s *ladmm) fixSteps(sigma, tau float64) error {
	if sigma == 0 && tau == 0 {
		return nil
	}
	squares := &env{Problem: &Problem{Size: s.Size}, ctx: s.ctx, pool: s.pool}
	for _, split := range s.Splits {
		squares.Squares = append(squares.Squares, Square{A: split.K})
	}
	stacked, _ := squares.oneSquare()
	norm := s.squaredNorm(stacked, 1e-6)
	if sigma == 0 {
		sigma = usable(1.05*norm/(1/tau-s.smooth), math.Inf(1))
	}
	if most := 1 / (norm/sigma + s.smooth); tau >= most {
		return &UsageError{fmt.Sprintf("option tau must be below σ/‖K‖², less an allowance for smooth terms, which is %.4g; but it is %g", most, tau)}
	}
	s.adapt, s.fixedTau = false, tau
	vec.Fill(nil, s.rho, 1/sigma)
	return nil
}

func (s *ladmm) step() error {
	x := s.it.X
	if s.secant == nil {
		s.tau = s.longestStep()
		vec.Copy(s.pool, s.forward, x)
	} else {
		gradient, err := s.secant.gradientAt(x)
		if err != nil {
			return err
		}
		s.smooth = s.secant.lipschitz
		s.tau = s.longestStep()
		vec.AddScaled(s.pool, s.forward, x, -s.tau, gradient)
	}
	for i, split := range s.Splits {
		s.addAdjoint(s.forward, -s.tau, split.K, s.pulls[i])
	}
	s.prox(x, s.forward, s.tau)
	if s.due() {
		move := s.lastX.moved(s.env, x)
		for i, y := range s.it.Y {
			s.rho[i] = s.propose(i, s.lastY[i].moved(s.env, y), move*math.Sqrt(s.norms[i]))
		}
	}
	s.updateSplits()
	return nil
}

func (s *ladmm) longestStep() float64 {
	if s.fixedTau > 0 {
		return s.fixedTau
	}
	inverse := s.smooth + vec.Dot(nil, s.rho, s.norms)
	if inverse > 0 {
		return 1 / inverse
	}
	// Only Prox is left, and any step will do.
	return min(2*usable(s.tau, s.radius), 1e100)
}

func (s *ladmm) updateSplits() {
	for i, split := range s.Splits {
		rho, y, z, v := s.rho[i], s.it.Y[i], s.it.Z[i], s.pulls[i]
		split.K.Apply(v, s.it.X)
		vec.AddScaled(s.pool, v, v, 1/rho, y)
		split.H.Prox(z, v, 1/rho)
		vec.Sub(s.pool, v, v, z)
		// As y⁺ = ρv, the next pull is 2y⁺ − y.
		vec.Combine(s.pool, y, 2*rho, v, -1, y)
		vec.Scale(s.pool, v, rho, v)
		s.it.Y[i], s.pulls[i] = v, y
	}
}

func (s *ladmm) iterate() *Iterate {
	if s.Prox != nil {
		vec.Sub(s.pool, s.it.ProxDual, s.forward, s.it.X)
		vec.Scale(s.pool, s.it.ProxDual, 1/s.tau, s.it.ProxDual)
	}
	return &s.it
}
