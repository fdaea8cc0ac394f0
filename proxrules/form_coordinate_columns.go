package proxrules

import (
	"slices"

	"github.com/prox/prox/graph"
	"github.com/prox/prox/internal/array"
	"github.com/prox/prox/internal/linear"
	"github.com/prox/prox/solvers"
)

// mostIntercepts is the most unknowns that a part without a matrix may depend on.
const mostIntercepts = 64

// columnsOf returns the columns of an atom's map, or nil if they can't be read off.
func (t *terms) columnsOf(a *atom) []solvers.Columns {
	argument := a.node
	for argument != nil && t.affineOf(argument) == nil {
		argument = argument.Inputs()[0]
	}
	if argument == nil || t.affineOf(argument).k != a.K {
		return nil
	}
	blocks, ok := t.appendColumns(nil, argument, slices.Repeat([]float64{1}, a.F.In.Len()))
	slices.SortFunc(blocks, func(a, b solvers.Columns) int { return a.First - b.First })
	for i := 1; i < len(blocks); i++ {
		ok = ok && blocks[i-1].First+blocks[i-1].Matrix.Shape[1] <= blocks[i].First
	}
	if !ok {
		return nil
	}
	return blocks
}

// appendColumns appends the columns of scale .* n, for an affine n.
func (t *terms) appendColumns(blocks []solvers.Columns, n *graph.Node, scale []float64) (_ []solvers.Columns, ok bool) {
	k := t.affineOf(n).k
	switch {
	case k == nil:
		return blocks, true
	case !k.Explicit():
		return appendIntercepts(blocks, k, scale)
	case n.Kind() == graph.KindSum:
		for _, input := range n.Inputs() {
			if blocks, ok = t.appendColumns(blocks, input, scale); !ok {
				break
			}
		}
		return blocks, ok
	}
	op, input := n.Operator(), n.Inputs()[0]
	if op.Diagonal != nil {
		return t.appendColumns(blocks, input, zip(scale, op.Diagonal, 1, product))
	}
	inner := t.affineOf(input).k
	first, ok := runOf(inner)
	if op.Matrix == nil || !ok {
		return nil, false
	}
	return append(blocks, solvers.Columns{First: first, Matrix: op.Matrix, Scale: times(inner.Scale(), scale)}), true
}

// runOf returns where the elements of x start that k takes, up to its scalar
// factor, if they are consecutive.
func runOf(k *linear.Map) (first int, ok bool) {
	op, inner := k.Outer()
	if op == nil || op.Source == nil {
		return k.AsBlock()
	}
	source := op.Source()
	for i, j := range source {
		if j < 0 || j != source[0]+int32(i) {
			return 0, false
		}
	}
	first, ok = runOf(inner)
	return first + int(source[0]), ok
}

// appendIntercepts tabulates scale .* k, if it has few columns that are not zero.
func appendIntercepts(blocks []solvers.Columns, k *linear.Map, scale []float64) (_ []solvers.Columns, ok bool) {
	rows, cols := k.Dims()
	unit := make([]float64, cols)
	k.Adjoint(unit, linear.Noise(rows, 1))
	var used []int
	for j, v := range unit {
		if v != 0 {
			if used = append(used, j); len(used) > mostIntercepts {
				return nil, false
			}
		}
	}
	clear(unit)
	for _, j := range used {
		column := array.New(array.Real(rows, 1))
		unit[j] = 1
		k.Apply(column.Data, unit)
		unit[j] = 0
		blocks = append(blocks, solvers.Columns{First: j, Matrix: column, Scale: scale})
	}
	return blocks, true
}
