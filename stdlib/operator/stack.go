package operator

import (
	"slices"

	"github.com/prox/prox/internal/array"
	"github.com/prox/prox/stdlib"
)

var _ = register(stdlib.Entry{
	Signature: "stack(u..., axis=0)",
	Formula:   "arrays of one shape, side by side on a new axis",
	Help:      "axis is the new axis's place in the result, which is complex if any argument is.",
	Examples:  []string{"stack(u, 2*u)", "stack(u, ones(shape(u)), u, axis=-1)"},
	Build:     buildStack,
	Infer: func(c *stdlib.Call, out []int) []int {
		others, _ := c.Value("u").([]stdlib.Value)
		for _, v := range others {
			if other, ok := v.(stdlib.Expr); ok {
				return append([]int{}, other.Type().Shape...)
			}
		}
		if len(out) == 0 {
			return nil
		}
		return without(out, c.Axis("axis", array.Real(out...)))
	},
})

func buildStack(c *stdlib.Call) stdlib.Value {
	layers := c.Exprs("u")
	each := layers[0].Type().Shape
	axis := c.Axis("axis", array.Real(append([]int{len(layers)}, each...)...))
	shape := slices.Insert(slices.Clone(each), axis, len(layers))
	c.CheckSize("u", shape)
	steps := slices.Insert(strides(each), axis, 0)
	isComplex := slices.ContainsFunc(layers, func(u stdlib.Expr) bool { return u.Type().Complex })
	terms := make([]stdlib.Expr, len(layers))
	for k, u := range layers {
		if !slices.Equal(u.Type().Shape, each) {
			c.Fail("u", "stack needs arrays of one shape, but argument 1 is a %s and argument %d is a %s", layers[0].Type(), k+1, u.Type())
		}
		if isComplex {
			u = complexified(c, u)
		}
		place := selection(c.Pool(), u.Type(), shape, func() []int32 {
			return sourceTable(shape, steps, func(a, i int) int {
				if a == axis && i != k {
					return -1
				}
				return i
			})
		})
		terms[k] = c.Linear(named(place, "stack", axis, k, len(layers)), u)
	}
	return c.Add(terms...)
}
