package proxrules

import (
	"github.com/prox/prox/internal/vec"
	"github.com/prox/prox/stdlib"
)

// Adding a quadratic q with the diagonal Hessian h only moves the point and
// shortens the step: the prox is F's at prox_q(v), with the step t/(1 + t·h).
var _ = register(rule{order: 200, merge: func(f, q *piece) *piece {
	uniform := q.hessian != nil && isUniform(q.hessian)
	if q.hessian == nil || !uniform && !f.separable {
		return nil
	}
	sum := sumOf(f, q, "regularised")
	if f.hessian != nil {
		sum.hessian = zip(f.hessian, q.hessian, 1, func(g, h float64) float64 { return g + h })
	} else if f.convex {
		sum.moduli = q.hessian
		if f.moduli != nil {
			sum.moduli = zip(f.moduli, q.hessian, 1, func(m, h float64) float64 { return m + h })
		}
	}
	var between, shortened, own, rest buffer
	sum.prox = func(dst, v []float64, t float64, steps []float64) {
		q.prox(between.sized(len(v)), v, t, steps)
		if uniform && steps == nil {
			f.prox(dst, between, t/(1+t*q.hessian[0]), nil)
			return
		}
		for i := range shortened.sized(sum.in.Size()) {
			step := 1.0
			if steps != nil {
				step = steps[i]
			}
			shortened[i] = step / (1 + t*step*stdlib.At(q.hessian, i))
		}
		f.prox(dst, between, t, shortened)
	}
	sum.share = func(u, y []float64) {
		q.subgradient(own.sized(len(u)), u)
		vec.Sub(sum.pool, rest.sized(len(u)), y, own)
		q.share(u, own)
		f.share(u, rest)
	}
	return sum
}})
