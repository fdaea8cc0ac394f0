package set

import (
	"math"

	"github.com/prox/prox/stdlib"
)

// tolerance is how far a member may miss a set, relative to the set's size.
const tolerance = 1e-9

// indicator completes f as the indicator of the set with the given projection.
func indicator(f *stdlib.Function, project func(dst, v []float64), violation func(u []float64) (amount, size float64)) *stdlib.Function {
	f.Violation = violation
	f.Prox = func(dst, v []float64, _ float64) { project(dst, v) }
	f.Value = func(u []float64) float64 {
		if amount, size := violation(u); amount <= tolerance*size && !math.IsInf(amount, 0) {
			return 0
		}
		return math.Inf(1)
	}
	return f
}

// perElement marks a set that constrains each element alone, so that its
// projection is the same for all steps.
func perElement(f *stdlib.Function) *stdlib.Function {
	prox := f.Prox
	f.ProxEach = func(dst, v []float64, t float64, _ []float64) { prox(dst, v, t) }
	return f
}

// named gives an indicator the name of the entry that made it. Its key stays,
// since that identifies the set.
func named(name string, f *stdlib.Function) *stdlib.Function {
	f.Name = name
	return f
}
