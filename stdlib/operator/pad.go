package operator

import (
	"slices"

	"github.com/prox/prox/internal/array"
	"github.com/prox/prox/stdlib"
)

var _ = register(stdlib.Entry{
	Signature: `pad(u, width, after=auto, boundary="zero", axes=all)`,
	Formula:   "u with width more samples at both ends of each axis",
	Help: "width is one number, or a list for the leading axes or those named. after, if given, is the " +
		`width at the far ends. The new samples are 0 ("zero"), wrap round ("circular"), or mirror u ` +
		`with the edge sample repeated ("reflect").`,
	Examples: []string{"pad(u, 2)", `pad(u, [1, 2], boundary="reflect")`, `pad(u, 0, after=3, boundary="circular", axes=0)`},
	Build: func(c *stdlib.Call) stdlib.Value {
		u, edge := withAxes(c, "u"), boundaryOf(c)
		in := u.Type()
		before, shape := padded(c, in.Shape, 1)
		c.CheckSize("width", shape)
		op := remap(c.Pool(), in, shape, func(axis, i int) int { return edge.index(i-before[axis], in.Shape[axis]) })
		return c.Linear(named(op, "pad", before, shape, edge), u)
	},
	Infer: func(c *stdlib.Call, out []int) []int {
		if len(out) == 0 {
			return nil
		}
		if _, shape := padded(c, out, -1); slices.Min(shape) > 0 {
			return shape
		}
		return nil
	},
})

// padded returns the call's widths at the near ends, and shape with the padding
// added (sign 1) or removed (sign −1).
func padded(c *stdlib.Call, shape []int, sign int) (before, result []int) {
	before = perAxis(c, "width", array.Real(shape...), 0)
	after := before
	if c.Given("after") {
		after = perAxis(c, "after", array.Real(shape...), 0)
	}
	for axis, n := range shape {
		result = append(result, n+sign*(before[axis]+after[axis]))
	}
	return before, result
}
