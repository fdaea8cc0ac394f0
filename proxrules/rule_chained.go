package proxrules

import (
	"math"

	"github.com/prox/prox/internal/vec"
)

// The prox of a sum is one prox after the other when the second keeps the first's
// subdifferential (Yu 2013). These are the pairs for which that is known.
var (
	// Two ℓ1 norms, and then any separable convex function and a box.
	_ = register(rule{order: 110, merge: func(a, b *piece) *piece {
		if a.absolutes == nil || b.absolutes == nil {
			return nil
		}
		sum := chained(a, b, "merged")
		sum.absolutes = zip(a.absolutes, b.absolutes, 1, func(v, w float64) float64 { return v + w })
		return sum
	}})
	_ = register(rule{order: 120, merge: func(f, box *piece) *piece {
		if box.box == nil || !f.separable || !f.convex || f.in.Complex || f.hessian != nil {
			return nil
		}
		return chained(f, box, "merged")
	}})
	// An ℓ1 norm or a sign constraint, and then group norms.
	_ = register(rule{order: 130, merge: func(conic, groups *piece) *piece {
		if !conic.conic || !conic.convex || !groups.groups {
			return nil
		}
		return chained(conic, groups, "merged")
	}})
	// A sign constraint, and then any function that grows with the moduli.
	_ = register(rule{order: 140, merge: func(cone, f *piece) *piece {
		if cone.box == nil || !cone.conic || !f.monotone || f.hessian != nil {
			return nil
		}
		return chained(cone, f, "merged")
	}})
	// Total variation, and then one convex function of each element: that keeps
	// their order (Friedman et al. 2007).
	_ = register(rule{order: 150, merge: func(tv, f *piece) *piece {
		if !tv.variation || !f.uniform || !f.convex || f.hessian != nil {
			return nil
		}
		return chained(tv, f, "merged")
	}})
	// Functions of disjoint elements.
	_ = register(rule{order: 160, merge: func(a, b *piece) *piece {
		if a.support == nil || b.support == nil {
			return nil
		}
		for i, used := range a.support {
			if used && b.support[i] {
				return nil
			}
		}
		return chained(a, b, "separable")
	}})
)

// chained returns first + second, whose prox is second's after first's.
func chained(first, second *piece, rule string) *piece {
	sum := sumOf(first, second, rule)
	var between, point, firstDual, secondDual buffer
	sum.prox = func(dst, v []float64, t float64, steps []float64) {
		first.prox(between.sized(len(v)), v, t, steps)
		second.prox(dst, between, t, steps)
	}
	// u is the prox of u + t·y for any t, and the first prox shows its own share.
	sum.share = func(u, y []float64) {
		n, t := len(u), vec.Norm(sum.pool, u)/vec.Norm(sum.pool, y)
		if !(t > 0) || math.IsInf(t, 1) {
			t = 1
		}
		vec.AddScaled(sum.pool, point.sized(n), u, t, y)
		first.prox(between.sized(n), point, t, nil)
		vec.Sub(sum.pool, firstDual.sized(n), point, between)
		vec.Scale(sum.pool, firstDual, 1/t, firstDual)
		secondDual.sized(n)
		if second.box != nil && first.separable && first.box == nil {
			// A clipped element takes first's slope at the bound, not beyond it.
			second.prox(point, between, t, nil)
			first.subgradient(secondDual, u)
			for i, clipped := range point {
				if clipped != between[i] {
					firstDual[i] = secondDual[i]
				}
			}
		}
		vec.Sub(sum.pool, secondDual, y, firstDual)
		first.share(u, firstDual)
		second.share(u, secondDual)
	}
	return sum
}
