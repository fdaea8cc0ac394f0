package elementwise

import (
	"fmt"
	"math"

	"github.com/prox/prox/internal/pool"
	"github.com/prox/prox/stdlib"
	"github.com/prox/prox/stdlib/set"
)

var (
	zero          = []float64{0}
	plusInfinity  = []float64{math.Inf(1)}
	minusInfinity = []float64{math.Inf(-1)}
)

// inverse turns the bound r on element i of a mapping's result into a bound on
// its input. It returns NaN if no input meets r.
type inverse = formula[float64]

// levelSet returns a Mapping's LevelSet. n is the number of values in the
// mapping's option, and indicator makes the set from the bounds on the input.
func levelSet(name string, n int, invert inverse, indicator func(bounds []float64) *stdlib.Function) func([]float64) (*stdlib.Function, error) {
	return func(r []float64) (*stdlib.Function, error) {
		bounds := make([]float64, max(n, len(r)))
		for i := range bounds {
			if bounds[i] = invert(i, stdlib.At(r, i)); math.IsNaN(bounds[i]) {
				return nil, fmt.Errorf("the set is empty: %s never reaches the bound %g; loosen the bound", name, stdlib.At(r, i))
			}
		}
		return indicator(bounds), nil
	}
}

// upTo is the level set lo ≤ u ≤ invert(r).
func upTo(p *pool.Pool, m *stdlib.Mapping, n int, lo []float64, invert inverse) func([]float64) (*stdlib.Function, error) {
	return levelSet(m.Name, n, finiteOr(1, invert), func(hi []float64) *stdlib.Function { return set.Box(p, m.In[0], lo, hi) })
}

// from is the level set u ≥ invert(r).
func from(p *pool.Pool, m *stdlib.Mapping, n int, invert inverse) func([]float64) (*stdlib.Function, error) {
	return levelSet(m.Name, n, finiteOr(-1, invert), func(lo []float64) *stdlib.Function { return set.Box(p, m.In[0], lo, plusInfinity) })
}

// finiteOr lets a bound be infinite only with the given sign, that of no constraint.
func finiteOr(sign int, invert inverse) inverse {
	return func(i int, r float64) float64 {
		if bound := invert(i, r); !math.IsInf(bound, -sign) {
			return bound
		}
		return math.NaN()
	}
}
