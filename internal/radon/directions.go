package radon

import (
	"cmp"
	"math"
	"slices"
)

const (
	// sameDirection is the distance in degrees below which two views are repeats.
	sameDirection = 1e-4
	// missingWedge is how many times wider than any other a gap must be to count as
	// outside the scan.
	missingWedge = 4
)

// direction reduces an angle to [0, 180). The shift keeps repeats on either side
// of 0 together.
func direction(degrees float64) float64 {
	return math.Mod(math.Mod(degrees, 180)+180+sameDirection/2, 180)
}

// ByDirection returns the indices of the angles, in their order on the half circle.
func ByDirection(angles []float64) []int {
	order := make([]int, len(angles))
	for i := range order {
		order[i] = i
	}
	slices.SortStableFunc(order, func(i, j int) int { return cmp.Compare(direction(angles[i]), direction(angles[j])) })
	return order
}

// Weights returns the arc, in radians, that each view stands for in an integral
// over the half circle: half of the gap to each neighbour, shared among repeats.
// The views at the ends of a limited scan do not stand for its missing wedge.
func Weights(angles []float64) []float64 {
	order := ByDirection(angles)
	var groups [][]int
	var gaps []float64 // after each group
	for len(order) > 0 {
		n, here := 1, direction(angles[order[0]])
		for n < len(order) && direction(angles[order[n]])-here < sameDirection {
			n++
		}
		groups, order = append(groups, order[:n]), order[n:]
		next := direction(angles[groups[0][0]]) + 180
		if len(order) > 0 {
			next = direction(angles[order[0]])
		}
		gaps = append(gaps, next-here)
	}
	last := len(gaps) - 1
	if sorted := slices.Sorted(slices.Values(gaps)); last > 0 && sorted[last] > missingWedge*sorted[last-1] {
		gaps[slices.Index(gaps, sorted[last])] = sorted[last-1]
	}

	weights, before := make([]float64, len(angles)), gaps[last]
	for g, group := range groups {
		for _, i := range group {
			weights[i] = (before + gaps[g]) / 2 * math.Pi / 180 / float64(len(group))
		}
		before = gaps[g]
	}
	return weights
}
