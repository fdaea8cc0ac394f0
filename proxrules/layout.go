package proxrules

import (
	"fmt"
	"math"
	"slices"

	"github.com/prox/prox/internal/array"
	"github.com/prox/prox/internal/linear"
	"github.com/prox/prox/internal/normal"
	"github.com/prox/prox/internal/vec"
	"github.com/prox/prox/solvers"
	"github.com/prox/prox/stdlib"
	"github.com/prox/prox/stdlib/operator"
)

// layout gives each atom its role in a solvers.Problem.
type layout struct {
	space   normal.Space // of the solver's unknowns
	squares []square
	smooth  []*atom // by gradient, with the general terms
	prox    []*piece
	splits  []*piece

	system normal.System // for the squares and splits, or nil
	// change gives x in terms of the solver's unknowns. nil is the identity.
	change *change
}

// square is an atom as ½‖A x − b‖².
type square struct {
	*atom
	a *linear.Map
	b []float64
}

func squareOf(a *atom) square {
	roots := times(2*a.Weight, a.F.Squares)
	for i, w := range roots {
		roots[i] = math.Sqrt(w)
	}
	weigh := multiplyBy(a.K, a.F.In, roots)
	s := square{atom: a, a: a.K.Then(weigh)}
	if a.Offset != nil {
		s.b = make([]float64, len(a.Offset))
		weigh.Apply(s.b, a.Offset)
		vec.Scale(a.K.Pool(), s.b, -1, s.b)
	}
	return s
}

// multiplyBy returns the operator d .* u, to follow k. d has one value or one per element.
func multiplyBy(k *linear.Map, t array.Type, d []float64) *stdlib.Operator {
	if isUniform(d) {
		return operator.Scale(k.Pool(), t, d[0])
	}
	return operator.Multiply(k.Pool(), t, &array.Array{Type: array.Real(t.Shape...), Data: d})
}

// maps returns the maps of the squares, then of the splits.
func (l *layout) maps() (maps []*linear.Map) {
	for _, s := range l.squares {
		maps = append(maps, s.a)
	}
	for _, p := range l.splits {
		maps = append(maps, p.k)
	}
	return maps
}

// role is how an atom enters a layout.
type role int

const (
	asPiece role = iota
	asSquare
	asSmooth
)

// arrange lays the atoms out in the roles that roleOf gives them.
func (t *terms) arrange(roleOf func(a *atom) role) *layout {
	l := &layout{space: t.Space}
	var pieces []*piece
	for _, a := range t.atoms {
		switch r := roleOf(a); {
		case r == asSquare:
			l.squares = append(l.squares, squareOf(a))
		case r == asSmooth || a.F.Prox == nil || a.F.Adapt != nil:
			l.smooth = append(l.smooth, a)
		default:
			pieces = append(pieces, t.composedPiece(a))
		}
	}
	l.prox, l.splits = t.gathered(pieces)
	return l
}

// composedPiece returns the atom's piece, after the composing rules.
func (t *terms) composedPiece(a *atom) *piece {
	if a.piece == nil {
		a.piece = composed(pieceOf(a))
	}
	return a.piece
}

// direct reports whether the atom has a closed-form prox in x.
func (t *terms) direct(a *atom) bool {
	if a.F.Prox == nil {
		return false
	}
	_, ok := t.composedPiece(a).block()
	return ok
}

// obstacle is a term that keeps a problem out of a form.
type obstacle struct {
	atom *atom // nil for a general smooth term
	text string
	why  string
}

func (o *obstacle) String() string { return fmt.Sprintf("%s %s", o.text, o.why) }

// layoutFor returns the layout for methods of a form, or what stands in its way.
func (t *terms) layoutFor(form solvers.Form) (*layout, *obstacle) {
	switch form {
	case solvers.LeastSquares:
		return t.leastSquaresLayout()
	case solvers.Differentiable:
		return t.differentiableLayout()
	case solvers.ProximalGradient:
		return t.gradientLayout()
	case solvers.PrimalDual:
		return t.primalDualLayout(), nil
	}
	return t.splittingLayout(), nil
}

func (t *terms) leastSquaresLayout() (*layout, *obstacle) {
	if len(t.general) > 0 {
		return nil, &obstacle{text: t.general[0].Node.Text(), why: "is not a sum of squares"}
	}
	if i := slices.IndexFunc(t.atoms, func(a *atom) bool { return !a.quadratic() }); i >= 0 {
		return nil, &obstacle{t.atoms[i], t.atoms[i].Text, "is not a sum of squares"}
	}
	return t.arrange(func(*atom) role { return asSquare }), nil
}

func (t *terms) differentiableLayout() (*layout, *obstacle) {
	if i := slices.IndexFunc(t.atoms, func(a *atom) bool { return !a.differentiable() }); i >= 0 {
		return nil, &obstacle{t.atoms[i], t.atoms[i].Text, "is not smooth"}
	}
	return t.arrange(func(*atom) role { return asSmooth }), nil
}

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
		l = t.arrange(func(a *atom) role {
			if a.differentiable() {
				return asSmooth
			}
			return asPiece
		})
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

// operatorOf returns m for a solver, which takes nil for the identity.
func operatorOf(m *linear.Map) solvers.Operator {
	if m.IsIdentity() {
		return nil
	}
	return m
}
