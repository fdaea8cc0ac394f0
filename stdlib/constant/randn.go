package constant

import (
	"math"

	"github.com/prox/prox/stdlib"
)

var _ = register(stdlib.Entry{
	Signature: "randn(shape, seed=0)",
	Formula:   "normal random numbers of mean 0 and variance 1",
	Help:      "shape is a length, or a list of sizes." + seedHelp,
	Examples:  []string{"randn(3)", "randn([2, 3], seed=1)"},
	Build: func(c *stdlib.Call) stdlib.Value {
		a, g := blank(c), newGenerator(c, "randn")
		for i := 0; i < len(a.Data); i += 2 {
			pair := g.normals()
			copy(a.Data[i:], pair[:])
		}
		return c.Literal(a)
	},
})

// normals draws two numbers by the polar method (Marsaglia and Bray, 1964).
func (g generator) normals() [2]float64 {
	for {
		x, y := math.FMA(2, g.uniform(), -1), math.FMA(2, g.uniform(), -1)
		if s := math.FMA(x, x, y*y); s < 1 {
			scale := math.Sqrt(-2 * log(s) / s)
			return [2]float64{x * scale, y * scale}
		}
	}
}
