package constant

import (
	"math"
	"slices"

	"github.com/prox/prox/internal/array"
	"github.com/prox/prox/stdlib"
)

// blank returns zeros of the call's shape.
func blank(c *stdlib.Call) *array.Array {
	shape := c.Ints("shape", 1)
	c.CheckSize("shape", shape)
	return array.New(array.Real(shape...))
}

// finite returns a finite real number.
func finite(c *stdlib.Call, param string) float64 {
	v := c.Float(param)
	if math.IsNaN(v) || math.IsInf(v, 0) {
		c.Fail(param, "%s must be finite, but is %g", param, v)
	}
	return v
}

// compared returns the constants u and ref, which have one shape.
func compared(c *stdlib.Call) (u, ref *array.Array) {
	u, ref = c.Array("u"), c.Array("ref")
	if !slices.Equal(u.Shape, ref.Shape) {
		c.Fail("ref", "u and ref must have one shape, but u is a %s and ref is a %s", u.Type, ref.Type)
	}
	return u, ref
}
