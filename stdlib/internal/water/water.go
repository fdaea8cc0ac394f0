// Package water finds the threshold behind projections onto simplices and ℓ1 balls.
package water

import (
	"math"
	"slices"

	"github.com/prox/prox/internal/pool"
	"github.com/prox/prox/internal/vec"
	"github.com/prox/prox/stdlib"
)

// Level finds the θ at which Σ w·max(a − θ·w, 0) = r, for w and r ≥ 0. The zero
// value is ready, and serves one goroutine.
type Level struct{ heights, masses []float64 }

// Find returns θ as base − depth. base is the least a/w that is not below θ, so
// that a/w − base + depth is accurate however small r is. It drops the values
// below a lower bound on θ until none is left to drop (Michelot, 1986). θ is
// negative if Σ w·a < r.
func (l *Level) Find(a, weights []float64, r float64) (base, depth float64) {
	// No one element holds more than r, so those far below the largest are dry.
	dry := math.Inf(-1)
	if w := weights[0]; len(weights) == 1 && w > 0 {
		dry = math.Nextafter(slices.Max(a)-r/w*(1+0x1p-30), dry)
	}
	l.heights, l.masses = slices.Grow(l.heights, len(a)), slices.Grow(l.masses, len(a))
	heights, masses := l.heights, l.masses
	base = math.Inf(1)
	for i, x := range a {
		if x < dry {
			continue
		}
		if w := stdlib.At(weights, i); w > 0 {
			heights, masses, base = append(heights, x/w), append(masses, w*w), min(base, x/w)
		}
	}
	for {
		if depth = (r - volumeAbove(base, heights, masses)) / vec.Sum(nil, masses); !(depth < 0 && depth >= -math.MaxFloat64) {
			return base, depth
		}
		// Rounding must not lift the bound above θ.
		bound := max(base, math.Nextafter(base-depth*(1-0x1p-30), math.Inf(-1)))
		kept := 0
		base = math.Inf(1)
		for i, h := range heights {
			if h > bound {
				heights[kept], masses[kept], base = h, masses[i], min(base, h)
				kept++
			}
		}
		heights, masses = heights[:kept], masses[:kept]
	}
}

// volumeAbove returns Σ mass·(height − base). It sums in blocks, since over many
// equal values the error of one running sum would pass stdlib.DomainSlack.
func volumeAbove(base float64, heights, masses []float64) float64 {
	const block = 1024
	type operands struct {
		base            float64
		heights, masses []float64
	}
	return pool.Sum(nil, len(heights), block, operands{base, heights, masses}, func(o operands, lo, hi int) float64 {
		total := 0.0
		for i := lo; i < hi; i++ {
			total += o.masses[i] * (o.heights[i] - o.base)
		}
		return total
	})
}

// Ball stores the point of Σ w·x ≤ r that is nearest to a ≥ 0. dst may be a.
func (l *Level) Ball(dst, a, weights []float64, r float64) {
	base, depth := l.Find(a, weights, r)
	for i, x := range a {
		switch w := stdlib.At(weights, i); {
		case w == 0 || depth >= base:
			dst[i] = x
		case x/w < base:
			dst[i] = 0
		default:
			dst[i] = w * (x/w - base + depth)
		}
	}
}

// Threshold is Find for weights of 1.
func (l *Level) Threshold(a []float64, r float64) (base, depth float64) {
	return l.Find(a, one, r)
}

var one = []float64{1}

// Simplex stores the point of x ≥ 0, Σ x = total that is nearest to v. dst may be v.
func (l *Level) Simplex(dst, v []float64, total float64) {
	base, depth := l.Threshold(v, total)
	for i, x := range v {
		if dst[i] = 0; !(x < base) {
			dst[i] = x - base + depth
		}
	}
}
