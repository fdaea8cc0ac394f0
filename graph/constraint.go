package graph

import (
	"math"
	"slices"

	"github.com/prox/prox/dsl"
	"github.com/prox/prox/internal/array"
	"github.com/prox/prox/stdlib"
	"github.com/prox/prox/stdlib/set"
)

// bounded is lo ≤ u ≤ hi. A bound that is not stated is nil.
type bounded struct {
	u      stdlib.Expr
	lo, hi []float64
	span   dsl.Span
}

// constraint returns the indicators of c: none while a shape in it is open.
func (e env) constraint(c *dsl.Constraint) []*Node {
	if c.Relations[0] == "in" {
		return e.membership(c)
	}
	operands := e.arrays(c.Operands...)
	var boxes []bounded
	for i, relation := range c.Relations {
		left, right := operands[i], operands[i+1]
		if relation == ">=" {
			left, right = right, left
		}
		span := spanning(operands[i].span, operands[i+1].span)
		if anyOpen(left, right) {
			e.openRelation(left, right, relation == "==", span)
			continue
		}
		box := e.relation(left, right, relation == "==", span)
		if last := len(boxes) - 1; last < 0 || !boxes[last].absorb(box) {
			boxes = append(boxes, box)
		}
	}
	nodes := make([]*Node, len(boxes))
	for i, box := range boxes {
		if box.lo == nil {
			box.lo = []float64{math.Inf(-1)}
		}
		if box.hi == nil {
			box.hi = []float64{math.Inf(1)}
		}
		nodes[i] = e.at(box.span).Function(set.Box(e.Pool, box.u.Type(), box.lo, box.hi), box.u).(*Node)
	}
	return nodes
}

// absorb takes in the opposite bound on the same expression, unless the two cross.
func (b *bounded) absorb(next bounded) bool {
	lo, hi := b.lo, next.hi
	if b.hi != nil || next.lo != nil {
		if lo, hi = next.lo, b.hi; b.lo != nil || next.hi != nil {
			return false
		}
	}
	if b.u != next.u {
		return false
	}
	for i := range max(len(lo), len(hi)) {
		if stdlib.At(lo, i) > stdlib.At(hi, i) {
			return false
		}
	}
	b.lo, b.hi, b.span = lo, hi, spanning(b.span, next.span)
	return true
}

// relation returns left ≤ right, or left = right.
func (e env) relation(left, right operand, equal bool, span dsl.Span) bounded {
	if !anyVaries(left, right) {
		panic(e.noUnknownError(span))
	}
	pair := []operand{left, right}
	if left.span.Start > right.span.Start {
		pair = []operand{right, left}
	}
	t := e.commonType(pair)
	if t.Complex && !equal {
		panic(e.errorf(span, "compare real(...), imag(...) or abs(...), or declare the unknown with `var NAME real`",
			"complex values have no order"))
	}
	if varies(left.value) && varies(right.value) {
		// The difference is that of the sides as written.
		box := bounded{u: e.sum(span, []term{{pair[0], false}, {pair[1], true}}).(stdlib.Expr), span: span}
		box.bound([]float64{0}, equal, pair[0].span == left.span)
		return box
	}

	u, c := pair[0], pair[1]
	if !varies(u.value) {
		u, c = c, u
	}
	e.requireNumbers(c)
	limit := c.expr()
	if !isScalar(limit) || t.Complex {
		limit = e.at(c.span).convert(limit, t)
	}
	box := bounded{u: e.at(u.span).convert(u.expr(), t), span: span}
	box.bound(limit.Constant().Dense().Data, equal, u.span == left.span)
	if slices.Contains(box.lo, math.Inf(1)) || slices.Contains(box.hi, math.Inf(-1)) {
		panic(e.errorf(span, "an infinite bound can only leave a side open, as in -inf <= x or x <= inf", "no finite value satisfies %s", e.text(span)))
	}
	return box
}

func (b *bounded) bound(limit []float64, equal, above bool) {
	if equal || above {
		b.hi = limit
	}
	if equal || !above {
		b.lo = limit
	}
}

func (e env) noUnknownError(span dsl.Span) *dsl.Error {
	return e.errorf(span, "every name in it is data; remove it, or check the names", "the constraint %s has no unknown", e.text(span))
}

// openRelation draws proposals from a relation with an open side.
func (e env) openRelation(left, right operand, equal bool, span dsl.Span) {
	if equal && !isScalar(left.value) && !isScalar(right.value) {
		if difference := e.openSum(span, []term{{left, false}, {right, true}}); difference.asResidual != nil {
			difference.asResidual()
		}
		return
	}
	e.perElement(span, fromFactor, left, right)
	for _, pair := range [][2]operand{{left, right}, {right, left}} {
		u, ok := pair[0].value.(*open)
		switch {
		case !ok:
			continue
		case equal:
			u.meet(pair[1].value)
		default:
			u.mark(ordered)
		}
		if varies(pair[1].value) && isScalar(pair[1].value) {
			u.propose(proposal{[]int{}, fromScalar, span})
		}
	}
}

func (e env) membership(c *dsl.Constraint) []*Node {
	both := e.evalEach(c.Operands...)
	u, o := e.array(both[0]), both[1]
	if f, ok := o.value.(*callable); ok && f.entry != nil && f.entry.Kind == stdlib.KindSet {
		o.value = e.callEntry(f.entry, nil, o.span)
	}
	target, ok := o.value.(*stdlib.Set)
	if !ok {
		hint := "write a set, such as nonneg, box(0, 1) or ball(1)"
		if name := e.text(o.span); e.Library[name] != nil && e.defines(name) {
			hint = "your " + name + " hides the library's; rename it"
		}
		panic(e.errorf(o.span, hint, "%s is not a constant set, but %s", e.text(o.span), describe(o.value)))
	}
	switch v := u.value.(type) {
	case constant:
		panic(e.noUnknownError(c.Span))
	case *open:
		if isRealOnly(target) {
			v.mark(ordered)
		}
		return nil
	}
	indicator, err := target.Indicator(u.expr().Type())
	if err != nil {
		panic(e.errorf(c.Span, e.shapeHint(u), "%s can't be in %s: %v", e.text(u.span), e.text(o.span), err))
	}
	return []*Node{e.at(c.Span).Function(indicator, u.expr()).(*Node)}
}

// isRealOnly reports whether a set refuses complex values, as an order does.
func isRealOnly(s *stdlib.Set) bool {
	_, asReal := s.Indicator(array.Real(1, 1))
	_, asComplex := s.Indicator(array.Type{Shape: []int{1, 1}, Complex: true})
	return asReal == nil && asComplex != nil
}
