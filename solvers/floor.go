package solvers

import (
	"math"

	"github.com/prox/prox/internal/vec"
)

// floor decides when an objective counts as zero, where no relative accuracy is
// possible: when it is smaller than the change caused by moving each unknown by
// tol/100 of its size. The size of an unknown that tends to zero is the largest
// that it has had, up to the typical size of the others.
type floor struct {
	*env
	objective func(x []float64) float64

	signs, moved, largest []float64
	norm                  float64 // of the point at which level was found
	level, scale          float64
}

// at returns the floor near x, and the objective's scale: the lesser of its
// sizes at 0 and at x with random signs.
func (f *floor) at(x []float64, objective, tol float64) (level, scale float64) {
	norm := vec.Norm(f.pool, x)
	if f.largest == nil {
		f.largest = f.vector()
	}
	typical := norm / math.Sqrt(float64(len(x)))
	current := f.signs != nil && norm <= 2*f.norm && f.norm <= 2*norm
	if current && math.Abs(objective) > 100*f.level && f.level > 0 {
		return f.level, f.scale
	}
	if f.signs == nil {
		f.signs, f.moved = f.noise(f.Size, 1), f.vector()
	}
	move := func(keep, share float64) float64 {
		for i, v := range x {
			f.largest[i] = max(f.largest[i], math.Abs(v))
			size := max(math.Abs(v), min(f.largest[i], typical))
			if f.Start != nil {
				size = max(size, math.Abs(f.Start[i]))
			}
			f.moved[i] = keep*v + math.Copysign(share*size+keep*1e-14*typical, f.signs[i])
		}
		return f.objective(f.moved)
	}
	if !current {
		f.norm = norm
		f.scale = usable(min(usable(math.Abs(move(0, 0)), math.Inf(1)), usable(math.Abs(move(0, 1)), math.Inf(1))), 0)
	}
	// A jump or the edge of a domain makes the change meaningless.
	share := tol / 100
	f.level = share * f.scale
	if change := math.Abs(move(1, share) - objective); change < f.level || finite(change) && f.Class == Convex {
		f.level = change
	}
	return f.level, f.scale
}
