package elementwise

import (
	"fmt"
	"math"
	"slices"

	"github.com/prox/prox/internal/array"
	"github.com/prox/prox/internal/pool"
	"github.com/prox/prox/internal/vec"
	"github.com/prox/prox/stdlib"
	"github.com/prox/prox/stdlib/internal/water"
	"github.com/prox/prox/stdlib/set"
)

// largest returns the largest element of u, which is the support function of
// the unit simplex.
func largest(p *pool.Pool, t array.Type) *stdlib.Function {
	simplex := set.Simplex(p, t, 1)
	var level water.Level
	return &stdlib.Function{
		Name: "max", Key: "max", In: t, Convex: true, Increasing: true, Lipschitz: math.Inf(1),
		Value: slices.Max[[]float64],
		Gradient: func(dst, u []float64) {
			vec.Fill(p, dst, 0)
			dst[max(0, slices.Index(u, slices.Max(u)))] = 1
		},
		// By Moreau's identity the prox is v less its projection onto the
		// simplex of total step.
		Prox: func(dst, v []float64, step float64) {
			base, depth := level.Threshold(v, step)
			vec.Clip(p, dst, v, math.Inf(-1), base-depth)
		},
		Conjugate: func(y []float64) float64 {
			if amount, _ := simplex.Violation(y); amount <= stdlib.DomainSlack {
				return 0
			}
			return math.Inf(1)
		},
		ProjectDual: func(y []float64) { level.Simplex(y, y, 1) },
		LevelSet: func(r float64) (*stdlib.Function, error) {
			if !(r > math.Inf(-1)) {
				return nil, fmt.Errorf("the set is empty: no number is at most %g; raise the bound", r)
			}
			return set.Box(p, t, minusInfinity, []float64{r}), nil
		},
	}
}
