package function

import (
	"math"

	"github.com/prox/prox/internal/pool"
	"github.com/prox/prox/internal/vec"
	"github.com/prox/prox/stdlib"
)

// waterLevel finds the θ at which Σ w·max(a − θ·w, 0) = r, for w and r ≥ 0.
type waterLevel struct{ heights, masses scratch }

// find returns θ as base − depth. base is the least a/w that is not below θ, so
// that a/w − base + depth is accurate however small r is. It drops the values
// below a lower bound on θ until none is left to drop (Michelot, 1986). θ is
// negative if Σ w·a < r.
func (l *waterLevel) find(a, weights []float64, r float64) (base, depth float64) {
	heights, masses := l.heights.sized(len(a))[:0], l.masses.sized(len(a))[:0]
	base = math.Inf(1)
	for i, x := range a {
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
	o := operands{src: heights, weights: masses, param: base}
	return pool.Sum(nil, len(heights), block, o, func(o operands, lo, hi int) float64 {
		total := 0.0
		for i := lo; i < hi; i++ {
			total += o.weights[i] * (o.src[i] - o.param)
		}
		return total
	})
}

// project stores the point of Σ w·x ≤ r that is nearest to a.
func (l *waterLevel) project(dst, a, weights []float64, r float64) {
	base, depth := l.find(a, weights, r)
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
