package function

import (
	"cmp"
	"math"

	"github.com/prox/prox/internal/array"
	"github.com/prox/prox/internal/pool"
	"github.com/prox/prox/internal/vec"
	"github.com/prox/prox/stdlib"
)

// TotalVariation1D returns Σ |u[i+1] − u[i]| on real vectors of n, with a prox
// that is exact and takes linear time.
func TotalVariation1D(p *pool.Pool, n int) *stdlib.Function {
	f := convex("tv", array.Real(n))
	f.Key = key("tv")
	f.Value = func(u []float64) float64 {
		return pool.Sum(p, n-1, pool.Grain, operands{src: u}, func(o operands, lo, hi int) float64 {
			total := 0.0
			for i := lo; i < hi; i++ {
				total += math.Abs(o.src[i+1] - o.src[i])
			}
			return total
		})
	}
	f.Gradient = func(dst, u []float64) {
		clear(dst)
		for i := 1; i < n; i++ {
			rise := float64(cmp.Compare(u[i], u[i-1]))
			dst[i-1] -= rise
			dst[i] = rise
		}
	}
	f.Prox = new(fusion).prox
	return f
}

// fusion computes the prox of total variation by dynamic programming (Johnson,
// 2013). The least cost of x[:k+1], given x[k], has a piecewise linear
// derivative in x[k], which is kept as a queue of knots.
type fusion struct {
	knots []knot
	upper scratch
}

// knot is a point at which the slope and the intercept of a line change.
type knot struct{ at, slope, intercept float64 }

func (f *fusion) prox(dst, v []float64, t float64) {
	n := len(v)
	if n == 0 {
		return
	}
	// The answer is flat for any larger step, which would swamp v in the knots.
	level := mean(v)
	flatStep, partial := 0.0, 0.0
	for _, x := range v {
		partial += x - level
		flatStep = max(flatStep, math.Abs(partial))
	}
	if !(t < flatStep) {
		vec.Fill(nil, dst, level)
		return
	}
	if f.knots == nil {
		f.knots = make([]knot, 2*n)
	}
	knots, lower, upper := f.knots, dst, f.upper.sized(n)
	first, end, edge := n, n, 0.0
	for k, x := range v {
		// Find where the derivative is −t or, for the last element, 0.
		target := -t
		if k == n-1 {
			target = 0
		}
		slope, intercept := 1.0, -x-edge
		for ; first < end && slope*knots[first].at+intercept < target; first++ {
			slope, intercept = slope+knots[first].slope, intercept+knots[first].intercept
		}
		lower[k] = (target - intercept) / slope
		left := knot{lower[k], slope, intercept + t}

		slope, intercept = 1, -x+edge
		for ; first < end && slope*knots[end-1].at+intercept > t; end-- {
			slope, intercept = slope-knots[end-1].slope, intercept-knots[end-1].intercept
		}
		upper[k] = (t - intercept) / slope

		// Clip the derivative to [−t, t].
		first, end, edge = first-1, end+1, t
		knots[first], knots[end-1] = left, knot{upper[k], -slope, t - intercept}
	}
	for k := n - 2; k >= 0; k-- {
		dst[k] = min(max(dst[k+1], lower[k]), upper[k])
	}
}
