package graph

import (
	"fmt"
	"slices"

	"github.com/prox/prox/dsl"
	"github.com/prox/prox/internal/array"
	"github.com/prox/prox/stdlib/operator"
)

// index evaluates u[...] by NumPy's rules.
func (e env) index(x *dsl.Index) value {
	o := e.array(e.eval(x.Operand))
	if u, ok := o.value.(*open); ok {
		return e.linearOpen(u, nil)
	}
	t := o.expr().Type()
	if len(x.Subscripts) > t.Rank() {
		panic(e.errorf(x.Span, e.shapeHint(o), "%s is a %s, which can't take %s", e.text(o.span), t, count(len(x.Subscripts), "subscript")))
	}
	e.requireRoom(o.span, t.Shape...)

	// Each axis of the result is a list of offsets. Index vectors and single
	// indices run in step, along one axis.
	var axes [][]int
	paired, pairedAt, isVector, key := []int{0}, -1, false, "index"
	for axis, n := range t.Shape {
		s := dsl.Subscript{Range: true}
		if axis < len(x.Subscripts) {
			s = x.Subscripts[axis]
		}
		positions, vector, known := e.positions(s, n, o)
		if !known {
			return e.opaque()
		}
		for i := range positions {
			positions[i] *= size(t.Shape[axis+1:])
		}
		key += fmt.Sprint(" ", positions[:min(2, len(positions))], len(positions))
		switch {
		case s.Range:
			axes = append(axes, positions)
			continue
		case pairedAt < 0:
			pairedAt = len(axes)
		case pairedAt != len(axes):
			pairedAt = 0 // with a range between them, their axis comes first
		}
		paired, isVector = e.pair(paired, positions, s.Span), isVector || vector
	}

	source := []int32{int32(paired[0])}
	if isVector {
		source, axes, key = []int32{0}, slices.Insert(axes, pairedAt, paired), ""
	}
	shape := make([]int, len(axes))
	for i, offsets := range axes {
		shape[i] = len(offsets)
	}
	e.requireRoom(x.Span, shape...)
	for _, offsets := range axes {
		source = extend(source, offsets)
	}
	selection := *operator.Select(e.Pool, t, shape, source)
	selection.Key = key
	return e.at(x.Span).Linear(&selection, o.expr())
}

// extend returns every sum of a base and an offset, in row-major order.
func extend(bases []int32, offsets []int) []int32 {
	sums := make([]int32, 0, len(bases)*len(offsets))
	for _, base := range bases {
		for _, offset := range offsets {
			sums = append(sums, base+int32(offset))
		}
	}
	return sums
}

// pair adds two lists of offsets, of which either may have a single one.
func (e env) pair(a, b []int, span dsl.Span) []int {
	if len(a) > 1 && len(b) > 1 && len(a) != len(b) {
		panic(e.errorf(span, "index vectors are paired element by element", "one index vector has %d elements, but this one has %d", len(a), len(b)))
	}
	sums := make([]int, max(len(a), len(b)))
	for i := range sums {
		sums[i] = a[i%len(a)] + b[i%len(b)]
	}
	return sums
}

// positions returns what a subscript picks from an axis of length n, whether it
// is an index vector, and whether it is known in this pass.
func (e env) positions(s dsl.Subscript, n int, of operand) (positions []int, vector, known bool) {
	var parts [3][]int
	for i, expr := range []dsl.Expr{s.From, s.To, s.Step} {
		if expr == nil {
			continue
		}
		o := e.array(e.eval(expr))
		if u, ok := o.value.(*open); ok && u.variable == nil {
			return nil, false, false
		}
		parts[i], vector = e.integers(o, "an index"), o.expr().Type().Rank() > 0
		if s.Range && len(parts[i]) > 1 {
			panic(e.errorf(o.span, "", "the ends and the step of a range must be single numbers, but this is %s", describe(o.value)))
		}
	}
	if s.Range {
		return e.rangePositions(s, n, parts[0], parts[1], parts[2]), false, true
	}
	for i, k := range parts[0] {
		if k < -n || k >= n {
			panic(e.errorf(s.Span, lines(fmt.Sprintf("indices run from 0 to %d, or from the end, -1 to -%d", n-1, n), e.shapeHint(of)),
				"index %d is out of range: %s is a %s", k, e.text(of.span), array.Real(of.expr().Type().Shape...)))
		}
		parts[0][i] = (k + n) % n
	}
	return parts[0], vector, true
}

// rangePositions returns from:to:step, whose parts are each nil or one number.
func (e env) rangePositions(s dsl.Subscript, n int, from, to, step []int) []int {
	stride := 1
	if step != nil {
		stride = step[0]
	}
	if stride == 0 {
		panic(e.errorf(s.Span, "", "the step of a range can't be 0"))
	}
	first, end := 0, n
	if stride < 0 {
		first, end = n-1, -1
	}
	lo, hi := min(first, end), max(first, end)
	clip := func(given []int, otherwise int) int {
		switch {
		case given == nil:
			return otherwise
		case given[0] < 0:
			return max(given[0]+n, lo)
		}
		return min(given[0], hi)
	}
	var positions []int
	for k, end := clip(from, first), clip(to, end); stride > 0 && k < end || stride < 0 && k > end; k += stride {
		positions = append(positions, k)
	}
	if positions == nil {
		panic(e.errorf(s.Span, "indices count from 0, and a range leaves out its end", "the range %s is empty on an axis of length %d", e.text(s.Span), n))
	}
	return positions
}
