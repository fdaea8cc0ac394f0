package proxrules

import "github.com/prox/prox/solvers"

var _ = registerForm(solvers.ProximalGradient, func(t *terms, _ Request) (*layout, *obstacle) { return t.gradientLayout() })

// gradientLayout differentiates what it can. A term such as the entropy, whose
// gradient is unbounded, is better in the prox if it fits there. Splits are left
// to an inner solve, which suits total variation, and is the sound way to join
// convex terms to a non-convex smooth one.
func (t *terms) gradientLayout() (*layout, *obstacle) {
	l := t.arrange(func(a *atom) role {
		if a.lipschitz() || a.differentiable() && !t.direct(a) {
			return asSmooth
		}
		return asPiece
	})
	if len(l.splits) > 0 {
		l = t.arrange(smoothIfPossible)
	}
	for _, p := range l.splits {
		op, inner := p.k.Outer()
		innerSolve := p.convex && (t.class() == solvers.NonConvex || op != nil && op.Name == "grad" && !inner.Explicit())
		if _, direct := p.block(); !innerSolve && direct {
			return nil, &obstacle{p.atoms[0], p.atoms[0].Text, "has no closed-form prox together with " + l.prox[0].atoms[0].Text}
		} else if !innerSolve {
			return nil, &obstacle{p.atoms[0], p.atoms[0].Text, "is not smooth and has no closed-form prox"}
		}
	}
	return l, nil
}
