package constant

import (
	"math"

	"github.com/prox/prox/internal/array"
	"github.com/prox/prox/stdlib"
)

var _ = register(stdlib.Entry{
	Signature: "phantom(n)",
	Formula:   "the n×n modified Shepp–Logan head phantom",
	Help:      "A test image of ten ellipses, with values in [0, 1].",
	Examples:  []string{"phantom(16)"},
	Build: func(c *stdlib.Call) stdlib.Value {
		n := c.Int("n", 1)
		c.CheckSize("n", []int{n, n})
		return c.Literal(phantom(n))
	},
})

// ellipse has a density in tenths, which add up exactly, half-axes a and b, a
// centre and a tilt.
type ellipse struct{ tenths, a, b, x, y, degrees float64 }

// phantom draws the ellipses of Shepp and Logan (1974), with the densities of
// Toft (1996). Pixel centres span [−1, 1], and y points up.
func phantom(n int) *array.Array {
	image := array.New(array.Real(n, n))
	coordinate := func(i int) float64 { return float64(2*i-n+1) / float64(max(n-1, 1)) }
	for _, e := range []ellipse{
		{10, 0.69, 0.92, 0, 0, 0},
		{-8, 0.6624, 0.874, 0, -0.0184, 0},
		{-2, 0.11, 0.31, 0.22, 0, -18},
		{-2, 0.16, 0.41, -0.22, 0, 18},
		{1, 0.21, 0.25, 0, 0.35, 0},
		{1, 0.046, 0.046, 0, 0.1, 0},
		{1, 0.046, 0.046, 0, -0.1, 0},
		{1, 0.046, 0.023, -0.08, -0.605, 0},
		{1, 0.023, 0.023, 0, -0.606, 0},
		{1, 0.023, 0.046, 0.06, -0.605, 0},
	} {
		sin, cos := math.Sincos(e.degrees * math.Pi / 180)
		for row := range n {
			for col := range n {
				x, y := coordinate(col)-e.x, -coordinate(row)-e.y
				if s, t := (x*cos+y*sin)/e.a, (y*cos-x*sin)/e.b; s*s+t*t <= 1 {
					image.Data[row*n+col] += e.tenths
				}
			}
		}
	}
	for i := range image.Data {
		image.Data[i] /= 10
	}
	return image
}
