package proxrules

import "github.com/prox/prox/solvers"

var _ = registerForm(solvers.PrimalDual, func(t *terms, _ Request) (*layout, *obstacle) { return t.primalDualLayout(), nil })

// primalDualLayout takes a smooth term by its gradient, unless it is a quadratic
// that can join the prox.
func (t *terms) primalDualLayout() *layout {
	return t.arrange(func(a *atom) role {
		if a.quadratic() && t.direct(a) && t.composedPiece(a).hessian != nil {
			return asPiece
		}
		if a.lipschitz() || a.differentiable() && !a.F.Convex {
			return asSmooth
		}
		return asPiece
	})
}
