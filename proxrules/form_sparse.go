package proxrules

import (
	"slices"
	"strings"

	"github.com/prox/prox/solvers"
	"github.com/prox/prox/stdlib"
)

var (
	_ = registerForm(formOf("omp"), func(t *terms, _ Request) (*layout, *obstacle) { return t.pursuitLayout() })
	_ = registerForm(formOf("lb"), func(t *terms, _ Request) (*layout, *obstacle) { return t.bregmanLayout() })
)

func (t *terms) pursuitLayout() (*layout, *obstacle) {
	const shape = "sqnorm(A x - y) s.t. l0(x) <= k"
	var count *atom
	l, blocked := t.fittingLayout(shape, func(a *atom) bool {
		if count != nil || !a.IsConstraint() || !strings.HasPrefix(a.F.Name, "l0 <=") || !ofWholeUnknown(a) || a.Offset != nil {
			return false
		}
		count = a
		return true
	})
	if blocked != nil {
		return nil, blocked
	}
	if count == nil {
		return nil, wanting(&obstacle{text: "the problem", why: "has no limit on the number of non-zeros"}, shape)
	}
	// The projection of a vector of ones keeps k elements.
	in, sparse := count.F.In, solvers.Sparse{Complex: count.F.In.Complex}
	kept := make([]float64, in.Len())
	count.F.Prox(kept, slices.Repeat([]float64{1}, in.Len()), 1)
	for _, v := range everyNth(kept, in.Width()) {
		if v != 0 {
			sparse.Count++
		}
	}
	l.finish = func(p *solvers.Problem) { p.Prox = sparse }
	return l, nil
}

// ofWholeUnknown reports whether the atom's map is a non-zero multiple of the identity.
func ofWholeUnknown(a *atom) bool { return a.K.Scale() != 0 && a.K.Unscaled().IsIdentity() }

// bregmanLayout splits the equalities as they are written, even one that has a
// projection, and gathers all else but the ridge into the prox.
func (t *terms) bregmanLayout() (*layout, *obstacle) {
	const shape = "mu*l1(x) + c*sqnorm(x) s.t. A x == b"
	rest := *t
	rest.atoms = nil
	var equalities []*piece
	for _, a := range t.atoms {
		switch box := a.F.Box; {
		case box != nil && isPoint(box):
			equalities = append(equalities, pieceOf(a))
		case a.quadratic() && !(ofWholeUnknown(a) && isUniform(a.F.Squares) && a.F.Squares[0] > 0):
			return nil, blocking(a, "is not a multiple of sqnorm(x)", shape)
		default:
			rest.atoms = append(rest.atoms, a)
		}
	}
	l := rest.arrange(squareOrPiece)
	t.conflict = rest.conflict
	if len(l.splits) > 0 {
		return nil, blocking(l.splits[0].atoms[0], l.whySplit(l.splits[0]), shape)
	}
	if blocked := t.notSquares(l, shape); blocked != nil {
		return nil, blocked
	}
	if l.splits = equalities; len(equalities) == 0 {
		return nil, wanting(&obstacle{text: "the problem", why: "has no equality constraint"}, shape)
	}
	return l, nil
}

func isPoint(box *stdlib.Box) bool {
	for i := range max(len(box.Lo), len(box.Hi)) {
		if stdlib.At(box.Lo, i) != stdlib.At(box.Hi, i) {
			return false
		}
	}
	return true
}
