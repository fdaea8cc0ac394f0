package constant

import (
	"github.com/prox/prox/internal/array"
	"github.com/prox/prox/stdlib"
	"github.com/prox/prox/stdlib/operator"
)

var _ = register(stdlib.Entry{
	Signature: "gray(u)",
	Formula:   "0.299·R + 0.587·G + 0.114·B",
	Help: "The luma of a colour image, as in ITU-R BT.601. An image that is grey already is left as it " +
		"is. The map is linear, so u may depend on an unknown.",
	Examples: []string{"gray(rand([4, 5, 3]))"},
	Build: func(c *stdlib.Call) stdlib.Value {
		u := c.Expr("u")
		in := u.Type()
		if in.Rank() == 2 {
			return u
		}
		if !isColour(in) {
			c.Fail("u", "u must be an image, height × width or height × width × 3, but is a %s", in)
		}
		weights := &array.Array{Type: array.Real(3, 1), Data: []float64{0.299, 0.587, 0.114}}
		luma := operator.RightMatrix(c.Pool(), in.WithShape(in.Size()/3, 3), weights)
		luma.Name, luma.Key, luma.In, luma.Out = "gray", "gray", in, in.WithShape(in.Shape[0], in.Shape[1])
		return c.Linear(luma, u)
	},
})

func isColour(t array.Type) bool { return t.Rank() == 3 && t.Shape[2] == 3 }
