package proxrules

import (
	"slices"

	"github.com/prox/prox/graph"
	"github.com/prox/prox/internal/linear"
	"github.com/prox/prox/internal/vec"
)

// affine is K x + offset. Either part may be nil.
type affine struct {
	k      *linear.Map
	offset []float64
}

// affineOf returns n as an affine map of the unknowns, or nil if it is not one.
func (t *terms) affineOf(n *graph.Node) *affine {
	a, known := t.affines[n]
	if !known {
		a = t.findAffine(n)
		t.affines[n] = a
	}
	return a
}

func (t *terms) findAffine(n *graph.Node) *affine {
	switch n.Kind() {
	case graph.KindConstant:
		return &affine{offset: n.Constant().Data}
	case graph.KindUnknown:
		return &affine{k: linear.Block(t.Pool, t.graph.Size, n.Unknown().Offset, n.Type())}
	case graph.KindLinear:
		inner := t.affineOf(n.Inputs()[0])
		if inner == nil {
			return nil
		}
		a := &affine{k: inner.k.Then(n.Operator())}
		if inner.offset != nil {
			a.offset = make([]float64, n.Type().Len())
			n.Operator().Apply(a.offset, inner.offset)
		}
		return a
	case graph.KindSum:
		return t.affineSum(n.Inputs())
	}
	return nil
}

func (t *terms) affineSum(inputs []*graph.Node) *affine {
	var parts []*linear.Map
	var offset []float64
	for _, input := range inputs {
		a := t.affineOf(input)
		if a == nil {
			return nil
		}
		if a.k != nil {
			parts = append(parts, a.k)
		}
		if offset == nil {
			offset = a.offset
		} else if a.offset != nil {
			offset = slices.Clone(offset)
			vec.Add(t.Pool, offset, offset, a.offset)
		}
	}
	return &affine{k: linear.Sum(parts...), offset: offset}
}
