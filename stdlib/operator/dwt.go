package operator

import (
	"math/bits"
	"slices"

	"github.com/prox/prox/internal/array"
	"github.com/prox/prox/stdlib"
)

var _ = register(stdlib.Entry{
	Signature: `dwt(u, wavelet="haar", levels=auto, axes=all)`,
	Formula:   "the orthogonal, periodic wavelet transform",
	Help: `wavelet is "haar", or Daubechies' "db2" to "db8". Each level splits the leading corner of the ` +
		"array in two along every axis, with the smooth half first, so the result has the shape of u. " +
		"Each length must be a multiple of 2^levels; by default there are as many levels as that " +
		"allows. Axes of length 1 are left alone. For a colour image give axes=[0, 1].",
	Examples: []string{"dwt(u)", `dwt(u, wavelet="db4", levels=1)`, `dwt(u, wavelet="db2", axes=0)`},
	Build: func(c *stdlib.Call) stdlib.Value {
		u := withAxes(c, "u")
		return c.Linear(wavelets(c, u.Type()), u)
	},
	Infer: stdlib.SameShape,
})

// wavelets returns the transform that the call's options describe.
func wavelets(c *stdlib.Call, in array.Type) *stdlib.Operator {
	names := []string{"haar", "db2", "db3", "db4", "db5", "db6", "db7", "db8"}
	moments := 1 + slices.Index(names, c.Choice("wavelet", names...))
	axes := slices.DeleteFunc(c.Axes("axes", in), func(axis int) bool { return in.Shape[axis] == 1 })
	levels, most := 1, 0
	if c.Given("levels") {
		levels = c.Int("levels", 1)
	}
	for i, axis := range axes {
		n := in.Shape[axis]
		allowed := bits.TrailingZeros(uint(n))
		if allowed == 0 {
			c.Fail("u", "a wavelet transform needs even lengths, but axis %d of u has %d; "+
				"pad or crop it, or leave it out, as axes=[0, 1] does for colour", axis, n)
		}
		if allowed < levels {
			c.Fail("levels", "axis %d of u has length %d, which allows levels=%d at most; lower levels, or pad u", axis, n, allowed)
		}
		if i == 0 || allowed < most {
			most = allowed
		}
	}
	if !c.Given("levels") || len(axes) == 0 {
		levels = most
	}
	p := c.Pool()
	op := unitary(in, func() transform { return newPyramid(p, in, axes, levels, daubechies(moments)) })
	return named(op, "dwt", moments, levels, axes)
}
