package proxrules

import (
	"slices"

	"github.com/prox/prox/solvers"
)

var _ = registerForm(solvers.Differentiable, func(t *terms, _ Request) (*layout, *obstacle) { return t.differentiableLayout() })

func (t *terms) differentiableLayout() (*layout, *obstacle) {
	if i := slices.IndexFunc(t.atoms, func(a *atom) bool { return !a.differentiable() }); i >= 0 {
		return nil, &obstacle{t.atoms[i], t.atoms[i].Text, "is not smooth"}
	}
	return t.arrange(func(*atom) role { return asSmooth }), nil
}
