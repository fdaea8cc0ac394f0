package graph

import (
	"math"
	"slices"

	"github.com/prox/prox/stdlib"
)

func (o *op) smoothOf(inputs []*Node) bool {
	if o.kind == KindFunction && !o.function.Smooth || o.kind == KindMap && !o.mapping.Smooth {
		return false
	}
	return !slices.ContainsFunc(inputs, func(in *Node) bool { return !in.Smooth() })
}

// curvatureOf applies the composition rules of Boyd and Vandenberghe, Convex
// Optimization, section 3.2.
func (o *op) curvatureOf(inputs []*Node) stdlib.Curvature {
	inner := stdlib.Affine
	for _, in := range inputs {
		inner = join(inner, in.Curvature())
	}
	switch o.kind {
	case KindLinear:
		return linearCurvature(o.operator, inner)
	case KindFunction:
		if o.function.Convex && (inner == stdlib.Affine || o.function.Increasing && inner == stdlib.Convex || boundsConvexSide(o.function.Box, inner)) {
			return stdlib.Convex
		}
		return stdlib.Indefinite
	case KindMap:
		if inner == stdlib.Affine || o.mapping.Increasing {
			return join(o.mapping.Curvature, inner)
		}
		return stdlib.Indefinite
	}
	return inner
}

// join returns the curvature of a sum.
func join(a, b stdlib.Curvature) stdlib.Curvature {
	switch {
	case a == stdlib.Affine:
		return b
	case b == stdlib.Affine || a == b:
		return a
	}
	return stdlib.Indefinite
}

// boundsConvexSide reports whether box only bounds a convex expression from
// above, or a concave one from below.
func boundsConvexSide(box *stdlib.Box, inner stdlib.Curvature) bool {
	switch {
	case box == nil:
		return false
	case inner == stdlib.Convex:
		return math.IsInf(slices.Max(box.Lo), -1)
	}
	return inner == stdlib.Concave && math.IsInf(slices.Min(box.Hi), 1)
}

func linearCurvature(k *stdlib.Operator, inner stdlib.Curvature) stdlib.Curvature {
	if inner == stdlib.Affine || inner == stdlib.Indefinite {
		return inner
	}
	entries := entriesOf(k)
	switch {
	case len(entries) == 0:
		return stdlib.Indefinite
	case slices.Min(entries) >= 0:
		return inner
	case slices.Max(entries) <= 0 && inner == stdlib.Convex:
		return stdlib.Concave
	case slices.Max(entries) <= 0:
		return stdlib.Convex
	}
	return stdlib.Indefinite
}

// entriesOf returns values with every sign that occurs among the non-zero
// entries of a real operator's matrix, or nil if they are not known.
func entriesOf(k *stdlib.Operator) []float64 {
	switch {
	case k.In.Complex || k.Out.Complex:
		return nil
	case k.Diagonal != nil:
		return k.Diagonal
	case k.Source != nil || k.NonNegative:
		return []float64{1}
	case k.Matrix != nil && k.Matrix.Sparse != nil:
		return k.Matrix.Sparse.Val
	case k.Matrix != nil:
		return k.Matrix.Data
	case k.Out.Size() == 1:
		row := make([]float64, k.In.Len())
		k.Adjoint(row, []float64{1})
		return row
	}
	return nil
}
