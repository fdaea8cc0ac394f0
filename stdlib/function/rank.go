package function

import (
	"slices"

	"github.com/prox/prox/internal/array"
	"github.com/prox/prox/stdlib"
)

var _ = register(stdlib.Entry{
	Signature: "rank(U)",
	Formula:   "the number of singular values that are not 0",
	Help: "Not convex. A singular value counts if it is above 1e-12 times the largest. " +
		"The constraint rank(U) <= k keeps the k largest.",
	Examples: []string{"rank(u)"},
	Build: func(c *stdlib.Call) stdlib.Value {
		u := matrixOperand(c, "U")
		count := nonZeros(nil, "rank", array.Real(slices.Min(u.Type().Shape)))
		count.Value = func(values []float64) float64 {
			rank := 0.0
			for _, value := range values {
				if !(value <= stdlib.DomainSlack*values[0]) {
					rank++
				}
			}
			return rank
		}
		setLevelSet(count, 0, keepLargest)
		return c.Function(ofSingularValues(c.Pool(), u.Type(), count), u)
	},
})
