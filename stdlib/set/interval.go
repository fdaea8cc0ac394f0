package set

import (
	"errors"
	"fmt"
	"math"
	"slices"

	"github.com/prox/prox/internal/array"
	"github.com/prox/prox/stdlib"
)

// interval is a pair of bounds as they were written, before the type of the
// operand is known.
type interval struct {
	loName, hiName string
	lo, hi         *array.Array
}

// check ends the call if no array can lie between the bounds. Bounds of
// different shapes are left to fit.
func (v interval) check(c *stdlib.Call) {
	larger := v.lo
	if v.hi.Size() > v.lo.Size() {
		larger = v.hi
	}
	_, _, err := v.fit(array.Type{Shape: larger.Shape, Complex: v.lo.Complex || v.hi.Complex})
	if errors.Is(err, errEmpty) {
		c.Fail("", "%v", err)
	}
}

var errEmpty = errors.New("the set is empty")

// fit returns the bounds with one value, or one per float64 of an array of type t.
func (v interval) fit(t array.Type) (lo, hi []float64, err error) {
	parts := array.Type{Shape: t.Shape, Complex: t.Complex || v.lo.Complex || v.hi.Complex}
	if lo, err = fitBound(v.loName, v.lo, parts); err != nil {
		return nil, nil, err
	}
	if hi, err = fitBound(v.hiName, v.hi, parts); err != nil {
		return nil, nil, err
	}
	for i := range max(len(lo), len(hi)) {
		l, h := stdlib.At(lo, i), stdlib.At(hi, i)
		if !(l <= h) || math.IsInf(l, 1) || math.IsInf(h, -1) {
			return nil, nil, fmt.Errorf("%w: no number is at least %s = %g and at most %s = %g; give the smaller bound first",
				errEmpty, v.loName, l, v.hiName, h)
		}
	}
	if parts.Complex == t.Complex {
		return lo, hi, nil
	}
	for i := range t.Size() {
		if lo[2*i+1] > 0 || hi[2*i+1] < 0 {
			return nil, nil, fmt.Errorf("the bounds rule out an imaginary part of 0, but the operand is a real %s; declare the unknown complex", t)
		}
		lo[i], hi[i] = lo[2*i], hi[2*i]
	}
	return lo[:t.Size()], hi[:t.Size()], nil
}

// fitBound returns a copy of the bound a, broadcast and promoted to type t.
func fitBound(name string, a *array.Array, t array.Type) ([]float64, error) {
	if a.Size() == 1 {
		if !t.Complex {
			return slices.Clone(a.Data), nil
		}
		a = &array.Array{Type: a.WithShape(), Data: a.Data}
	}
	fitted, ok := a.BroadcastTo(t.Shape)
	if !ok {
		return nil, fmt.Errorf("%s is a %s, which does not fit a %s; give one number, or one per element",
			name, a.Type, array.Real(t.Shape...))
	}
	values, stride := make([]float64, t.Len()), t.Width()/a.Width()
	for i, v := range fitted.Data {
		values[i*stride] = v
	}
	return values, nil
}
