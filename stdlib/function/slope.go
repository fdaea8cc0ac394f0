package function

import (
	"cmp"
	"slices"

	"github.com/prox/prox/internal/array"
	"github.com/prox/prox/stdlib"
)

var _ = register(stdlib.Entry{
	Signature: "slope(u, weights)",
	Formula:   "Σ wᵢ·|u|₍ᵢ₎, both in decreasing order",
	Help: "The sorted ℓ1 norm (Bogdan and others, 2015): the largest weight goes with the largest modulus. " +
		"There is one weight for each element, at least 0, in any order.",
	Examples: []string{"slope(u, rand(shape(u), seed=1))", "slope(u, poisson(ones(shape(u)), seed=1))", "slope(u, 2)"},
	Infer:    shapeOf("weights"),
	Build: func(c *stdlib.Call) stdlib.Value {
		u, p := c.Moduli("u"), c.Pool()
		weights := slices.Clone(c.Weights("weights", c.RealArray("weights").Shape))
		if n := u.Type().Size(); len(weights) != 1 && len(weights) != n {
			c.Fail("weights", "there are %d weights for the %d elements of u; give one for each", len(weights), n)
		}
		filled(c, "u", u)
		slices.Sort(weights)
		slices.Reverse(weights)
		if weights[0] == weights[len(weights)-1] {
			return c.Function(Absolutes(p, u.Type(), weights[:1]), u)
		}
		s := &sortedNorm{weights: weights}
		f := convex("slope", array.Real(len(weights)))
		f.Monotone = true
		f.Value, f.Gradient, f.Prox, f.ProjectDual = s.value, s.gradient, s.prox, s.projectDual
		setDualNorm(f, s.dualNorm)
		return c.Function(ofModuli(p, u.Type(), f), u)
	},
})

// sortedNorm is the sorted ℓ1 norm of moduli, for weights in decreasing order.
type sortedNorm struct {
	weights []float64
	order   []ranked
	blocks  []block
}

type ranked struct {
	size float64
	at   int
}

// block is a range of ranks that the prox makes equal. Sizes are summed as
// offsets from the first, so that weights far below them are not lost.
type block struct {
	lo, hi                  int
	first, offsets, weights float64
}

func (b *block) means() (offset, weight float64) {
	n := float64(b.hi - b.lo)
	return b.offsets / n, b.weights / n
}

func (s *sortedNorm) sorted(a []float64) []ranked {
	s.order = s.order[:0]
	for i, size := range a {
		s.order = append(s.order, ranked{size, i})
	}
	slices.SortFunc(s.order, func(x, y ranked) int { return cmp.Compare(y.size, x.size) })
	return s.order
}

func (s *sortedNorm) value(a []float64) float64 {
	total := 0.0
	for k, r := range s.sorted(a) {
		total += s.weights[k] * r.size
	}
	return total
}

func (s *sortedNorm) gradient(dst, a []float64) {
	for k, r := range s.sorted(a) {
		if dst[r.at] = s.weights[k]; r.size == 0 {
			dst[r.at] = 0
		}
	}
}

func (s *sortedNorm) dualNorm(a []float64) float64 {
	gauge, sizes, weights := 0.0, 0.0, 0.0
	for k, r := range s.sorted(a) {
		sizes, weights = sizes+r.size, weights+s.weights[k]
		gauge = max(gauge, sizes/weights)
	}
	return gauge
}

// pooled fits a decreasing sequence to sorted a − t·w, by pooling adjacent violators.
func (s *sortedNorm) pooled(a []float64, t float64) []block {
	blocks := slices.Grow(s.blocks[:0], len(a))
	for k, r := range s.sorted(a) {
		b := block{lo: k, hi: k + 1, first: r.size, weights: t * s.weights[k]}
		for ; len(blocks) > 0; blocks = blocks[:len(blocks)-1] {
			last := &blocks[len(blocks)-1]
			lastOffset, lastWeight := last.means()
			offset, weight := b.means()
			drop := b.first - last.first
			if !(drop+offset-lastOffset > weight-lastWeight) {
				break
			}
			b = block{last.lo, b.hi, last.first, last.offsets + b.offsets + drop*float64(b.hi-b.lo), last.weights + b.weights}
		}
		blocks = append(blocks, b)
	}
	s.blocks = blocks
	return blocks
}

func (s *sortedNorm) prox(dst, a []float64, t float64) {
	for _, b := range s.pooled(a, t) {
		offset, weight := b.means()
		for _, r := range s.order[b.lo:b.hi] {
			dst[r.at] = max(b.first+offset-weight, 0)
		}
	}
}

// projectDual leaves a − prox(a), by Moreau's identity.
func (s *sortedNorm) projectDual(a []float64) {
	for _, b := range s.pooled(a, 1) {
		offset, weight := b.means()
		for _, r := range s.order[b.lo:b.hi] {
			a[r.at] = min(r.size-b.first-offset+weight, r.size)
		}
	}
}
