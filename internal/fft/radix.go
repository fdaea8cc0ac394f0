package fft

import (
	"math"
	"slices"
)

// cachedSlots is the most slots that sit comfortably in the first-level cache.
const cachedSlots = 160

// GoodLength returns the smallest fast length that is at least n. Such lengths
// have no prime factor above 5.
func GoodLength(n int) int {
	n = max(n, 1)
	best := math.MaxInt
	for fives := 1; fives < best; fives *= 5 {
		for odd := fives; odd < best; odd *= 3 {
			m := odd
			for m < n {
				m *= 2
			}
			best = min(best, m)
		}
	}
	return best
}

// root returns exp(−2πik/n) for k ≥ 0. Folding the angle into [0, π/4] keeps
// the result accurate, and exact on the axes.
func root(k, n int) complex128 {
	k = 4 * (k % n)
	quadrant, rest := k/n, k%n
	sin, cos := math.Sincos(math.Pi / 2 * float64(min(rest, n-rest)) / float64(n))
	if 2*rest > n {
		sin, cos = cos, sin
	}
	for range quadrant {
		sin, cos = cos, -sin
	}
	return complex(cos, -sin)
}

// radixDFT is the in-place Cooley–Tukey transform of a block. The spectrum is
// left in digit-reversed order, which is where the inverse expects it.
type radixDFT struct {
	*kernels
	steps []radixStep
}

// radixStep turns transforms of radix·span slots into transforms of span slots.
type radixStep struct {
	radix, span int
	twiddles    []float64
}

// factorize returns the radices of the cheapest way to transform n slots, or
// false if the kernels have none.
func (k *kernels) factorize(n int) (best []int, ok bool) {
	if n == 1 {
		return nil, true
	}
	for leaf := largestRadix; leaf > 1; leaf-- {
		if n%leaf != 0 || k.leaf[leaf] == nil {
			continue
		}
		var radices []int
		rest := n / leaf
		for _, radix := range []int{8, 9, 6, 7, 5, 4, 3, 2} {
			for ; rest%radix == 0; rest /= radix {
				radices = append(radices, radix)
			}
		}
		if n := len(radices); n > 1 && radices[0] == 8 && radices[n-1] == 2 {
			radices[0], radices[n-1] = 4, 4
		}
		// Small radices go first, where the data is least likely to be cached.
		slices.Sort(radices)
		if radices = append(radices, leaf); rest == 1 && (best == nil || len(radices) < len(best)) {
			best = radices
		}
	}
	return best, best != nil
}

func newRadixDFT(k *kernels, n int, radices []int) *radixDFT {
	d := &radixDFT{kernels: k}
	for _, radix := range radices {
		step := radixStep{radix: radix, span: n / radix}
		if step.span > 1 {
			step.twiddles = make([]float64, 0, 2*step.span*(radix-1))
			for j := range step.span {
				for r := 1; r < radix; r++ {
					w := root(j*r, n)
					step.twiddles = append(step.twiddles, real(w), imag(w))
				}
			}
		}
		d.steps, n = append(d.steps, step), step.span
	}
	return d
}

// symbolOf returns the (re, im) pairs by which filter convolves with h.
func (d *radixDFT) symbolOf(h []complex128) []float64 {
	x, symbol := aligned(len(h)*slot), make([]float64, 2*len(h))
	for j, c := range h {
		x[j*slot], x[j*slot+lanes] = real(c), imag(c)
	}
	d.transform(x, forward, newPrefetchQueue(0))
	for i := range symbol {
		symbol[i] = x[i*lanes] / float64(len(h))
	}
	return symbol
}

func (d *radixDFT) signalSlot(j int) int { return j }

func (d *radixDFT) spectrumSlot(k int) (at int) {
	for _, s := range d.steps {
		at, k = at+k%s.radix*s.span, k/s.radix
	}
	return at
}

func (d *radixDFT) transform(x []float64, dir direction, q prefetchQueue) {
	d.descend(x, d.steps, dir, product{}, q)
}

// product is a pointwise multiplication with width factors to a slot.
type product struct {
	kernel  productKernel
	factors []float64
	width   int
}

func (p product) apply(x []float64) { p.kernel(x, p.factors[:len(x)/slot*p.width]) }

// skip drops the factors of the given number of slots.
func (p product) skip(slots int) product {
	p.factors = p.factors[slots*p.width:]
	return p
}

func (d *radixDFT) filter(x []float64, p product, q prefetchQueue) {
	d.descend(x, d.steps, roundTrip, p, q)
}

// descend works depth first, so that all but the outermost steps, and the
// product of a round trip, find their data in the cache.
func (d *radixDFT) descend(x []float64, steps []radixStep, dir direction, p product, q prefetchQueue) {
	here := steps
	if len(x) > cachedSlots*slot {
		here = steps[:1]
	}
	if dir != inverse {
		for _, s := range here {
			if s.span == 1 {
				d.leaf[s.radix](x, 0, lanes, q)
			} else {
				d.forward[s.radix](x, s.twiddles, s.span, q)
			}
		}
	}
	if len(here) < len(steps) {
		span := steps[0].span
		for at := 0; at*slot < len(x); at += span {
			d.descend(x[at*slot:(at+span)*slot], steps[1:], dir, p.skip(at), q)
		}
	} else if dir == roundTrip {
		p.apply(x)
	}
	if dir != forward {
		for i := len(here) - 1; i >= 0; i-- {
			if s := &here[i]; s.span == 1 {
				d.leaf[s.radix](x, lanes, 0, q)
			} else {
				d.inverse[s.radix](x, s.twiddles, s.span, q)
			}
		}
	}
}
