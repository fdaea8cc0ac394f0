package graph

import (
	"slices"

	"github.com/prox/prox/dsl"
	"github.com/prox/prox/internal/array"
	"github.com/prox/prox/stdlib"
)

func size(shape []int) int { return array.Real(shape...).Size() }

// isThin reports whether shape is a single row or column of several elements.
func isThin(shape []int) bool { return len(shape) == 2 && slices.Contains(shape, 1) && size(shape) > 1 }

// asVector returns the shape of the vector that a thin shape serves as, and any
// other shape as it is.
func asVector(shape []int) []int {
	if isThin(shape) {
		return []int{size(shape)}
	}
	return shape
}

// broadcast returns the shape that NumPy's rules give a and b.
func broadcast(a, b []int) (shape []int, ok bool) {
	if len(a) < len(b) {
		a, b = b, a
	}
	shape = slices.Clone(a)
	for i, n := range b {
		switch m := &shape[len(a)-len(b)+i]; {
		case *m == 1:
			*m = n
		case n != 1 && n != *m:
			return nil, false
		}
	}
	return shape, true
}

// fits reports whether an array of shape from can fill the shape to.
func fits(from, to []int) bool {
	if size(from) == 1 || size(from) == size(to) && slices.Equal(asVector(from), asVector(to)) {
		return true
	}
	shape, ok := broadcast(from, to)
	return ok && slices.Equal(shape, to)
}

// commonType returns the type in which operands combine per element, from left
// to right. It replaces a single row or column that meets a vector by a vector.
func (e env) commonType(operands []operand) array.Type {
	t, varying := operands[0].expr().Type(), varies(operands[0].value)
	for i := 1; i < len(operands); i++ {
		next, before := operands[i].expr().Type(), t
		mismatch := func(hint string) *dsl.Error {
			left, right := spanning(operands[0].span, operands[i-1].span), operands[i].span
			return e.errorf(spanning(left, right), lines(hint, e.shapeHint(operands[:i+1]...)),
				"%s is a %s, but %s is a %s", e.text(left), before, e.text(right), next)
		}
		varying = varying || varies(operands[i].value)
		a, b := t.Shape, next.Shape
		switch {
		case isThin(a) && len(b) == 1 && b[0] > 1:
			a = asVector(a)
			e.flatten(operands[:i])
		case isThin(b) && len(a) == 1 && a[0] > 1:
			b = asVector(b)
			e.flatten(operands[i : i+1])
		case len(a) == 1 && slices.Equal(b, []int{1, 1}), len(b) == 1 && slices.Equal(a, []int{1, 1}):
			a, b = []int{size(a)}, []int{size(b)}
		case isThin(a) && isThin(b) && a[0] == b[1] && a[1] == b[0] && varying:
			panic(mismatch("a row and a column would make a square matrix; flatten(...) one of them to get a vector"))
		}
		shape, ok := broadcast(a, b)
		if !ok {
			panic(mismatch(""))
		}
		t = array.Type{Shape: shape, Complex: t.Complex || next.Complex}
	}
	e.requireRoom(spanning(operands[0].span, operands[len(operands)-1].span), t.Shape...)
	return t
}

// flatten makes vectors of the thin operands.
func (e env) flatten(operands []operand) {
	for i, o := range operands {
		operands[i].value = e.vector(o)
	}
}

// vector returns a thin operand as a vector, and any other as it is.
func (e env) vector(o operand) stdlib.Expr {
	return e.at(o.span).reshape(o.expr(), asVector(o.expr().Type().Shape))
}
