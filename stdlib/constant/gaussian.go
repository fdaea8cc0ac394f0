package constant

import (
	"math"
	"slices"

	"github.com/prox/prox/internal/array"
	"github.com/prox/prox/internal/vec"
	"github.com/prox/prox/stdlib"
	"github.com/prox/prox/stdlib/operator"
)

// mostAxes limits the rank of a kernel whose size is one number.
const mostAxes = 32

var _ = register(stdlib.Entry{
	Signature: "gaussian(size, sigma=auto, dims=2)",
	Formula:   "exp(−r²/(2σ²)), scaled to sum to 1",
	Help: "A blur kernel with dims axes of the given size, or with one axis per size in a list. sigma is " +
		"in samples, one number or one per axis, and by default size/6. The kernel is symmetric about " +
		"its middle, so one of even size shifts an image by half a sample.",
	Examples: []string{"gaussian(5)", "gaussian(7, sigma=1.5, dims=1)", "gaussian([3, 5, 5], sigma=[0.5, 1, 1])"},
	Build: func(c *stdlib.Call) stdlib.Value {
		shape, dims := c.Ints("size", 1), c.Int("dims", 1)
		if dims > mostAxes {
			c.Fail("dims", "dims must be at most %d, but is %d", mostAxes, dims)
		}
		if c.Expr("size").Type().Rank() == 0 {
			shape = slices.Repeat(shape, dims)
		}
		c.CheckSize("size", shape)
		kernel := []float64{1}
		for axis, n := range shape {
			sigma := float64(n) / 6
			if c.Given("sigma") {
				sigma = stdlib.At(c.PerElement("sigma", []int{len(shape)}), axis)
			}
			if !(sigma > 0) || math.IsInf(sigma, 0) {
				c.Fail("sigma", "sigma must be positive and finite, but is %g", sigma)
			}
			kernel = operator.OuterProduct(kernel, bell(n, sigma))
		}
		return c.Literal(&array.Array{Type: array.Real(shape...), Data: kernel})
	},
})

// bell returns n samples of a Gaussian that sum to 1.
func bell(n int, sigma float64) []float64 {
	// Exponents are relative to the largest, so that a narrow bell does not vanish.
	values, nearest := make([]float64, n), float64(1-n%2)/2
	for i := range values {
		r := float64(i) - float64(n-1)/2
		values[i] = math.Exp(-(r*r - nearest*nearest) / sigma / sigma / 2)
	}
	vec.Scale(nil, values, 1/vec.Sum(nil, values), values)
	return values
}
