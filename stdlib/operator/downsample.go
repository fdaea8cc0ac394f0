package operator

import (
	"slices"

	"github.com/prox/prox/internal/array"
	"github.com/prox/prox/stdlib"
)

var _ = register(stdlib.Entry{
	Signature: "downsample(u, n, axes=all)",
	Formula:   "u[n·i] along each axis",
	Help: "Keeps every n-th sample from 0, without smoothing. n is one number, or a list for the leading " +
		"axes or those named: downsample(u, [2, 2]) halves a colour image. An unknown whose shape is " +
		"not declared is taken to be n times the size of the result.",
	Examples: []string{"downsample(u, 2)", "downsample(u, [3, 2])", "downsample(u, 3, axes=-1)"},
	Build: func(c *stdlib.Call) stdlib.Value {
		u := withAxes(c, "u")
		steps, shape := perAxis(c, "n", u.Type(), 1), slices.Clone(u.Type().Shape)
		for axis, step := range steps {
			shape[axis] = (shape[axis]-1)/step + 1
		}
		op := remap(c.Pool(), u.Type(), shape, func(axis, i int) int { return i * steps[axis] })
		return c.Linear(named(op, "downsample", steps), u)
	},
	Infer: func(c *stdlib.Call, out []int) []int {
		if len(out) == 0 {
			return nil
		}
		shape := perAxis(c, "n", array.Real(out...), 1)
		for axis, n := range out {
			shape[axis] *= n
		}
		c.CheckSize("n", shape)
		return shape
	},
})
