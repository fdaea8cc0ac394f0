package proxrules

import (
	"math"
	"slices"

	"github.com/prox/prox/solvers"
)

var _ = registerForm(solvers.PrimalDual, func(t *terms, _ Request) (*layout, *obstacle) { return t.primalDualLayout(), nil })

// primalDualLayout takes a smooth term by its gradient, unless it is a quadratic
// that can join the prox.
func (t *terms) primalDualLayout() *layout {
	l := t.arrange(func(a *atom) role {
		if a.quadratic() && t.direct(a) && t.composedPiece(a).hessian != nil {
			return asPiece
		}
		if a.lipschitz() || a.differentiable() && !a.F.Convex {
			return asSmooth
		}
		return asPiece
	})
	l.finish = func(p *solvers.Problem) { p.StrongConvexity = strongConvexity(l.prox, p.Size) }
	return l
}

// strongConvexity returns the modulus of a sum of pieces of disjoint blocks of the
// given number of unknowns, or 0 if none is known.
func strongConvexity(pieces []*piece, size int) float64 {
	least := math.Inf(1)
	for _, p := range pieces {
		moduli := p.hessian
		if moduli == nil {
			moduli = p.moduli
		}
		if moduli == nil {
			return 0
		}
		least, size = min(least, slices.Min(moduli)), size-p.in.Len()
	}
	if size > 0 {
		return 0
	}
	return max(least, 0)
}
