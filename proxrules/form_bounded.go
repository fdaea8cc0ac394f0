package proxrules

import (
	"math"
	"slices"

	"github.com/prox/prox/solvers"
	"github.com/prox/prox/stdlib"
)

var _ = registerForm(solvers.Bounded, func(t *terms, _ Request) (*layout, *obstacle) { return t.boundedLayout() })

// boundedLayout differentiates every term but the boxes on x.
func (t *terms) boundedLayout() (*layout, *obstacle) {
	for _, a := range t.atoms {
		if !a.differentiable() && a.F.Box == nil {
			return nil, &obstacle{a, a.Text, "is neither smooth nor a bound"}
		}
	}
	for _, a := range t.atoms {
		if !a.differentiable() && (a.K.Explicit() || !t.direct(a) || a.piece.box == nil) {
			return nil, &obstacle{a, a.Text, "is not a bound on the unknowns themselves"}
		}
	}
	l := t.arrange(smoothIfPossible)
	// Boxes that conflict stay apart, and the solve ends before it starts.
	if len(l.splits) > 0 && t.conflict == "" {
		a := l.splits[0].atoms[0]
		return nil, &obstacle{a, a.Text, "can't be joined with the other bounds"}
	}
	l.finish = func(p *solvers.Problem) {
		if len(l.prox) > 0 {
			p.Prox = boxOf(l.prox, p.Size)
		}
	}
	return l, nil
}

func smoothIfPossible(a *atom) role {
	if a.differentiable() {
		return asSmooth
	}
	return asPiece
}

// boxOf returns the intersection of those pieces of x that are boxes.
func boxOf(pieces []*piece, size int) *solvers.Box {
	box := &solvers.Box{Lo: slices.Repeat([]float64{math.Inf(-1)}, size), Hi: slices.Repeat([]float64{math.Inf(1)}, size)}
	for _, p := range pieces {
		if p.box == nil {
			continue
		}
		lo, hi := blockOf(p, box.Lo), blockOf(p, box.Hi)
		for i := range lo {
			lo[i], hi[i] = max(lo[i], stdlib.At(p.box.Lo, i)), min(hi[i], stdlib.At(p.box.Hi, i))
		}
	}
	return box
}
