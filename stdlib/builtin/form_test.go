package builtin_test

import (
	"math"
	"slices"

	"github.com/prox/prox/stdlib"
)

func (f function) checkForm() {
	u, claims := f.normal(f.n, 2), 0
	for _, form := range []struct {
		claimed bool
		holds   func() bool
	}{
		{f.Squares != nil, func() bool { return f.isPowerSum(u, f.Squares, 2) }},
		{f.Absolutes != nil, func() bool { return f.isPowerSum(u, f.Absolutes, 1) }},
		{f.Groups != 0, func() bool { return f.isGroupSum(u) }},
		{f.Box != nil, func() bool { return f.isBox(u) && f.isBox(times(1e6, u)) && f.isBox(times(-1e6, u)) }},
	} {
		if form.claimed {
			if claims++; claims > 1 || !form.holds() {
				f.fail("form", "%+v is untrue at %v", f.Form, u)
			}
		}
	}
}

func oneOr(n int, values []float64) bool { return len(values) == 1 || len(values) == n }

func (f function) isPowerSum(u, weights []float64, power float64) bool {
	if !oneOr(f.In.Size(), weights) {
		return false
	}
	sum := 0.0
	for i, element := range slices.Collect(slices.Chunk(u, f.In.Width())) {
		sum += stdlib.At(weights, i) * math.Pow(norm(element), power)
	}
	return near(f.Value(u), sum, 1e-12, 0)
}

// isGroupSum finds the groups from the value: two unit vectors of one group add
// up to √2, and of different groups to 2.
func (f function) isGroupSum(u []float64) bool {
	var leaders []int
	var norms []float64
	for i := range u {
		group := slices.IndexFunc(leaders, func(leader int) bool {
			pair := make([]float64, f.n)
			pair[i], pair[leader] = 1, 1
			return near(f.Value(pair), math.Sqrt2, 1e-12, 0)
		})
		if group < 0 {
			group, leaders, norms = len(leaders), append(leaders, i), append(norms, 0)
		}
		norms[group] = math.Hypot(norms[group], u[i])
	}
	return len(norms) == f.Groups && near(f.Value(u), dot(norms, slices.Repeat([]float64{1}, len(norms))), 1e-12, 0)
}

func (f function) isBox(u []float64) bool {
	if f.Violation == nil || !oneOr(f.n, f.Box.Lo) || !oneOr(f.n, f.Box.Hi) {
		return false
	}
	for i, x := range f.prox(u, 1) {
		if x != min(max(u[i], stdlib.At(f.Box.Lo, i)), stdlib.At(f.Box.Hi, i)) {
			return false
		}
	}
	return true
}
