package proxrules

import (
	"slices"

	"github.com/prox/prox/solvers"
)

var (
	_ = registerForm(solvers.LeastSquares, func(t *terms, _ Request) (*layout, *obstacle) { return t.leastSquaresLayout() })
	_ = registerForm(solvers.Factorable, func(t *terms, _ Request) (*layout, *obstacle) {
		l, blocked := t.leastSquaresLayout()
		if blocked == nil && t.prepareDirect(l, 10*largestFactorisation) == "" {
			return nil, &obstacle{text: "the problem", why: "is too large to factor"}
		}
		return l, blocked
	})
)

func (t *terms) leastSquaresLayout() (*layout, *obstacle) {
	if len(t.general) > 0 {
		return nil, &obstacle{text: t.general[0].Node.Text(), why: "is not a sum of squares"}
	}
	if i := slices.IndexFunc(t.atoms, func(a *atom) bool { return !a.quadratic() }); i >= 0 {
		return nil, &obstacle{t.atoms[i], t.atoms[i].Text, "is not a sum of squares"}
	}
	return t.arrange(func(*atom) role { return asSquare }), nil
}

// smallQR is the work up to which QR is preferred to the normal equations, which
// are quicker but square the condition number.
const smallQR = 2e7

// prepareDirect gives l the system for an exact solve, and says what that is. It
// returns "" if there is none within the given work.
func (t *terms) prepareDirect(l *layout, work float64) string {
	if l.system = l.space.Fast(l.maps()); l.system != nil {
		return l.system.String()
	}
	rows, n := 0.0, float64(t.graph.Size)
	for _, m := range l.maps() {
		rows += float64(m.Out().Len())
	}
	if t.linear == nil && rows*n*min(rows, n) <= smallQR && !l.suitsWoodbury() {
		return "one QR solve"
	}
	if l.system = l.space.Factored(l.maps(), work); l.system != nil {
		return l.system.String()
	}
	return ""
}

// suitsWoodbury reports whether a ridge makes a wide least-squares problem definite.
func (l *layout) suitsWoodbury() bool {
	rows, ridge := 0, false
	for _, m := range l.maps() {
		if d := m.Diagonal(); d == nil {
			rows += m.Out().Len()
		} else {
			ridge = ridge || slices.Min(d) > 0
		}
	}
	return ridge && 4*rows < l.space.Type.Len() && l.space.Type.Len() > 64
}
