package proxrules

import (
	"slices"

	"github.com/prox/prox/solvers"
)

// These forms are least squares, with at most one prox.
var (
	_ = registerForm(formOf("landweber"), func(t *terms, _ Request) (*layout, *obstacle) { return t.projectedLayout() })
	_ = registerForm(formOf("sirt"), func(t *terms, _ Request) (*layout, *obstacle) {
		l, blocked := t.projectedLayout()
		if blocked != nil {
			return nil, blocked
		}
		for _, s := range l.squares {
			if solvers.SignOf(s.a) == 0 {
				return nil, blocking(s.atom, "has an operator with entries of both signs", "sqnorm(A x - y) with A >= 0, as radon is")
			}
		}
		if l.firstNonBox() == nil {
			l.finish = l.useBox
		}
		return l, nil
	})
	_ = registerForm(formOf("twist"), func(t *terms, _ Request) (*layout, *obstacle) { return t.shrinkageLayout() })
)

// blocking returns an obstacle that also gives the shape of problem that is wanted.
func blocking(a *atom, why, shape string) *obstacle {
	return wanting(&obstacle{a, a.Text, why}, shape)
}

func wanting(o *obstacle, shape string) *obstacle {
	o.why += "; it wants " + shape
	return o
}

func squareOrPiece(a *atom) role {
	if a.quadratic() {
		return asSquare
	}
	return asPiece
}

// notSquares returns what keeps l's smooth part from being a sum of squares and a
// linear term, or nil.
func (t *terms) notSquares(l *layout, shape string) *obstacle {
	switch {
	case len(t.general) > 0:
		return wanting(&obstacle{text: t.general[0].Node.Text(), why: "is not a sum of squares"}, shape)
	case len(l.smooth) > 0:
		return blocking(l.smooth[0], "is not a sum of squares", shape)
	case len(l.squares) == 0:
		return wanting(&obstacle{text: "the objective", why: "has no sum of squares"}, shape)
	}
	return nil
}

// fittingLayout takes squares, and the admitted atoms if they make one prox.
func (t *terms) fittingLayout(shape string, admitted func(a *atom) bool) (*layout, *obstacle) {
	for _, a := range t.atoms {
		switch {
		case a.quadratic() || admitted(a):
		case a.IsConstraint():
			return nil, blocking(a, "is a constraint that it can't keep", shape)
		default:
			return nil, blocking(a, "is not a sum of squares", shape)
		}
	}
	l := t.arrange(squareOrPiece)
	if blocked := t.notSquares(l, shape); blocked != nil {
		return nil, blocked
	}
	if t.linear != nil {
		return nil, wanting(&obstacle{text: t.linearTexts[0], why: "is a linear term"}, shape)
	}
	if len(l.splits) > 0 {
		return nil, blocking(l.splits[0].atoms[0], l.whySplit(l.splits[0]), shape)
	}
	return l, nil
}

func (l *layout) whySplit(p *piece) string {
	if _, direct := p.block(); direct {
		return "has no closed-form prox together with " + l.prox[slices.IndexFunc(l.prox, p.overlaps)].atoms[0].Text
	}
	return "has no closed-form prox"
}

func (t *terms) projectedLayout() (*layout, *obstacle) {
	return t.fittingLayout("sqnorm(A x - y), with an optional set for x", func(a *atom) bool { return a.IsConstraint() })
}

// firstNonBox returns a piece that is not a bound on x, or nil.
func (l *layout) firstNonBox() *piece {
	if len(l.splits) > 0 {
		return l.splits[0]
	}
	if i := slices.IndexFunc(l.prox, func(p *piece) bool { return p.box == nil }); i >= 0 {
		return l.prox[i]
	}
	return nil
}

// useBox gives p its prox, which has only bounds, as a solvers.Box.
func (l *layout) useBox(p *solvers.Problem) {
	if len(l.prox) > 0 {
		p.Prox = boxOf(l.prox, p.Size)
	}
}

// shrinkageLayout leaves to an inner solve what gradientLayout does.
func (t *terms) shrinkageLayout() (*layout, *obstacle) {
	const shape = "sqnorm(A x - y) plus one prox"
	l := t.arrange(squareOrPiece)
	for _, p := range l.splits {
		if a := p.atoms[0]; a.differentiable() {
			return nil, blocking(a, "is not a sum of squares, and "+l.whySplit(p), shape)
		}
	}
	if len(l.splits) > 0 {
		if _, blocked := t.gradientLayout(); blocked != nil {
			return nil, wanting(blocked, shape)
		}
	}
	if blocked := t.notSquares(l, shape); blocked != nil {
		return nil, blocked
	}
	return l, nil
}
