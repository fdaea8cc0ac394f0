package function

import (
	"math"
	"slices"
)

// xLogX returns x·log x, which is 0 at 0.
func xLogX(x float64) float64 {
	if x == 0 {
		return 0
	}
	return x * math.Log(x)
}

// xMinusLog1p returns x − log(1 + x), without cancellation near 0.
func xMinusLog1p(x float64) float64 {
	if math.IsInf(x, 1) {
		return x
	}
	if !(math.Abs(x) < 0.1) {
		return x - math.Log1p(x)
	}
	// log(1 + x) = 2·(z + z³/3 + …), and x − 2z = x·z.
	z, tail := x/(2+x), 0.0
	for k := 15.0; k >= 3; k -= 2 {
		tail = (tail + 1/k) * z * z
	}
	return z * (x - 2*tail)
}

// positiveRoot returns the larger root of x² − b·x − t·y, for t and y ≥ 0, and
// the square root of the discriminant.
func positiveRoot(b, t, y float64) (x, spread float64) {
	if square := b*b + 4*t*y; square > 0x1p-900 && square < 0x1p900 {
		spread = math.Sqrt(square)
	} else {
		spread = math.Hypot(b, 2*math.Sqrt(t)*math.Sqrt(y))
	}
	if b < 0 {
		return 2 * t / (spread - b) * y, spread
	}
	return b/2 + spread/2, spread
}

// nthSmallest reorders x so that x[n] is in its sorted place, with nothing
// larger before it, and returns it (Hoare, 1961).
func nthSmallest(x []float64, n int) float64 {
	const fairRounds = 64 // more than these means that the pivots are unlucky
	lo, hi := 0, len(x)
	for round := 0; hi-lo > 16 && round < fairRounds; round++ {
		a, b, c := x[lo], x[(lo+hi)/2], x[hi-1]
		pivot := max(min(a, b), min(max(a, b), c))
		less, more := lo, hi
		for i := lo; i < more; {
			switch {
			case x[i] < pivot:
				x[i], x[less] = x[less], x[i]
				i, less = i+1, less+1
			case x[i] > pivot:
				more--
				x[i], x[more] = x[more], x[i]
			default:
				i++
			}
		}
		switch {
		case n < less:
			hi = less
		case n >= more:
			lo = more
		default:
			return x[n]
		}
	}
	slices.Sort(x[lo:hi])
	return x[n]
}

// median returns the median of x, which it reorders.
func median(x []float64) float64 {
	upper := nthSmallest(x, len(x)/2)
	if len(x)%2 == 1 {
		return upper
	}
	return slices.Max(x[:len(x)/2])/2 + upper/2
}

// moveCost returns (x − v)²/(2t).
func moveCost(x, v, t float64) float64 { return (x - v) / t * (x - v) / 2 }

// mean returns the mean of x, which is exact if all of x is equal.
func mean(x []float64) float64 {
	offsets := 0.0
	for _, v := range x {
		offsets += v - x[0]
	}
	return x[0] + offsets/float64(len(x))
}
