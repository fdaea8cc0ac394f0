package scalar

import "math"

// searchLimit is more steps than bisection needs to exhaust a float64.
const searchLimit = 400

// Root returns the point of [lo, hi] at which g turns from negative to
// positive, or the end beyond which that lies. g returns its value and slope.
// The ends may be infinite. It takes Newton steps from start, and bisects when
// they leave the bracket or stop shrinking. It returns NaN if g does.
func Root(lo, hi, start float64, g func(x float64) (value, slope float64)) float64 {
	// Newton's method squares the error, so a step this small is the last.
	const lastStep = 0x1p-36
	// After this many rounds, steps that shrink only linearly are refused too.
	const patience = 16
	b := bracket{lo: max(lo, -math.MaxFloat64), hi: min(hi, math.MaxFloat64)}
	x, previous, older := min(max(start, b.lo), b.hi), math.Inf(1), math.Inf(1)
	for round := range searchLimit {
		value, slope := g(x)
		switch {
		case value < 0:
			b.lo = x
		case value > 0:
			b.hi = x
		case value == 0:
			return x
		default:
			return math.NaN()
		}
		next := x - value/slope
		step := math.Abs(next - x)
		if step <= lastStep*math.Abs(x) && slope > 0 && slope <= math.MaxFloat64 {
			return min(max(next, b.lo), b.hi)
		}
		longest := older / 2
		if round >= patience {
			longest = older / 16
		}
		if !(next >= b.lo && next <= b.hi && step > 0 && step < longest) {
			if next = b.split(); !b.holds(next) {
				return x
			}
		}
		x, previous, older = next, math.Abs(next-x), previous
	}
	return x
}

// Crossing is Root for a g without a slope, given g(lo) = below < 0 and
// g(hi) = above ≥ 0. It returns an x with 0 ≤ g(x) ≤ tolerance or, failing that,
// the upper end of a bracket that can't be split. It is the false position
// method of Anderson and Björck (1973), with bisection as a safeguard.
func Crossing(lo, hi, below, above, tolerance float64, g func(x float64) float64) float64 {
	b := bracket{lo: lo, hi: hi}
	if above <= tolerance {
		return hi
	}
	// Aim at the middle of the values that are accepted.
	below, above = below-tolerance/2, above-tolerance/2
	last, slow := 0.0, 0
	for range searchLimit {
		width := b.hi - b.lo
		x := b.lo + width*(below/(below-above))
		if slow >= 4 || !b.holds(x) {
			if x, slow = b.split(), 0; !b.holds(x) {
				break
			}
		}
		value := g(x) - tolerance/2
		if math.Abs(value) <= tolerance/2 {
			return x
		}
		damping := 1.0
		if (value > 0) == (last > 0) && last != 0 {
			if damping = 1 - value/last; !(damping > 0) {
				damping = 0.5
			}
		}
		if last = value; value > 0 {
			b.hi, above, below = x, value, below*damping
		} else {
			b.lo, below, above = x, value, above*damping
		}
		if b.hi-b.lo > width/2 {
			slow++
		}
	}
	return b.hi
}

// bracket is an interval that holds a root.
type bracket struct {
	lo, hi float64
	byRank bool
}

func (b *bracket) holds(x float64) bool { return x > b.lo && x < b.hi }

// split returns by turns the middle by value, and the middle by rank among the
// float64 numbers, which finds a root of any magnitude in 64 splits.
func (b *bracket) split() float64 {
	byRank := b.byRank
	b.byRank = !byRank
	if !byRank {
		return b.lo/2 + b.hi/2
	}
	lo, hi := rank(b.lo), rank(b.hi)
	middle := lo>>1 + hi>>1 + lo&hi&1
	if middle < 0 {
		return -math.Float64frombits(uint64(-middle))
	}
	return math.Float64frombits(uint64(middle))
}

func rank(x float64) int64 {
	r := int64(math.Float64bits(math.Abs(x)))
	if x < 0 {
		return -r
	}
	return r
}
