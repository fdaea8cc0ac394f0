package proxrules

import "github.com/prox/prox/solvers"

var _ = registerForm(solvers.Splitting, func(t *terms, _ Request) (*layout, *obstacle) { return t.splittingLayout(), nil })

// Limits on the multiplications in one factorisation: one that is cheap enough
// to prefer to splitting a quadratic, and the most that is ever spent.
const (
	cheapFactorisation   = 1e6
	largestFactorisation = 1e10
)

// splittingLayout looks for the layout with the cheapest exact x-update.
func (t *terms) splittingLayout() *layout {
	l := t.arrange(splittingRole)
	if l.system = l.space.Fast(l.maps()); l.system != nil {
		return l
	}
	if l.system = l.space.Factored(l.maps(), cheapFactorisation); l.system == nil {
		if periodic := t.periodicLayout(); periodic != nil {
			return periodic
		}
	}
	t.equilibrate(l)
	l.system = l.space.Factored(l.maps(), largestFactorisation)
	return l
}

func splittingRole(a *atom) role {
	switch {
	case a.quadratic():
		return asSquare
	case a.differentiable() && !a.F.Convex:
		return asSmooth
	}
	return asPiece
}
