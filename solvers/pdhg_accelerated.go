package solvers

import (
	"fmt"
	"math"
	"slices"

	"github.com/prox/prox/internal/vec"
)

// wantsAcceleration reads the option accelerate.
func (p *pdhg) wantsAcceleration() (bool, error) {
	if mu := p.StrongConvexity; mu < 0 || !finite(mu) {
		return false, fmt.Errorf("the problem's StrongConvexity is %g; set it to the modulus of Prox, or to 0", mu)
	}
	if !p.flag("accelerate", false) {
		return false, nil
	}
	if p.StrongConvexity == 0 || p.Class != Convex {
		return false, &UsageError{"option accelerate needs a convex problem whose prox is strongly convex, as with " +
			"sqnorm(x - y) over every unknown (from Go, set StrongConvexity); add such a term, or drop the option"}
	}
	for _, key := range []string{"adapt", "relax", "anderson"} {
		if _, given := p.given[key]; given {
			return false, &UsageError{fmt.Sprintf("option accelerate sets the steps itself, so it can't go with %s; drop one of them", key)}
		}
	}
	return true, nil
}

// gainsByAcceleration reports whether to accelerate unasked. On denoising that takes
// more iterations than adaptive steps, so it wins only where those spend most of
// their time in Anderson's extrapolation: on a small state, with local operators.
func (p *pdhg) gainsByAcceleration() bool {
	costly := func(s Split) bool {
		_, local := s.K.(tiledOperator)
		return !local
	}
	return p.StrongConvexity > 0 && len(p.given) == 0 && p.warm == nil && p.anderson != nil &&
		p.secant == nil && len(p.Splits) > 0 && !slices.ContainsFunc(p.Splits, costly)
}

// accelerationTrial is the number of iterations after which adaptive steps, whose
// convergence is often linear, take over from an acceleration that was not asked for.
const accelerationTrial = 1500

// adaptiveSteps is what acceleration sets aside.
type adaptiveSteps struct {
	rho      []float64
	anderson *anderson
}

func (p *pdhg) fallBack() {
	p.rho, p.anderson, p.fallback = p.fallback.rho, p.fallback.anderson, nil
	p.gamma, p.adapt, p.iteration = 0, true, 0
	p.setSteps()
}

// accelerate turns the method into algorithm 2 of Chambolle and Pock (2011), for
// which ‖x − x*‖² is O(1/k²). Any γ up to the modulus will do, but the objective falls
// far more slowly above half of it; the share here is the best measured on denoising.
func (p *pdhg) accelerate() {
	p.gamma, p.relax, p.adapt, p.anderson = 0.35*p.StrongConvexity, 1, false, nil
	// τ soon forgets a start that is too long, but never one that is too short.
	if _, fixed := p.given["rho"]; !fixed {
		vec.Scale(nil, p.rho, p.gamma/vec.Dot(nil, p.rho, p.norms), p.rho)
	}
	p.setSteps()
}

// shortenStep takes σ to σ/θ, with τ to match, and returns θ = 1/√(1 + 2γτ).
func (p *pdhg) shortenStep() (theta float64) {
	if len(p.Splits) == 0 {
		return 1
	}
	theta = 1 / math.Sqrt(1+2*p.gamma*p.tau)
	vec.Scale(nil, p.rho, 1/theta, p.rho)
	p.setSteps()
	return theta
}
