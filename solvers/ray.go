package solvers

import (
	"math"

	"github.com/prox/prox/internal/vec"
)

// ray detects an unbounded convex problem, whose iterates drift in a direction
// along which the objective falls for ever.
type ray struct {
	*env
	evaluate func(x []float64) Evaluation

	from, probe []float64
	objective   float64 // at from
}

// farAway is how far along the drift we look, in units of the iterate's size.
const farAway = 1e9

// descendsForever compares x with the point of the last call. It reports whether
// the objective keeps most of its slope, and the constraints hold, along that
// direction and far beyond the scale of the problem.
func (r *ray) descendsForever(x []float64, now Evaluation, tol float64) bool {
	if r.from == nil {
		r.from, r.probe, r.objective = r.vector(), r.vector(), math.NaN()
	}
	drop := r.objective - now.Objective
	r.objective = now.Objective
	defer vec.Copy(r.pool, r.from, x)
	if !(drop > 1e-3*math.Abs(now.Objective)) || now.Objective > 0 || now.Infeasibility > tol {
		return false
	}
	length := math.Sqrt(vec.SquaredDistance(r.pool, x, r.from))
	reach := max(farAway*r.radius, 1e3*vec.Norm(r.pool, x)) / length
	vec.Combine(r.pool, r.probe, 1+reach, x, -reach, r.from)
	far := r.evaluate(r.probe)
	return far.Objective <= now.Objective-0.5*reach*drop && far.Infeasibility <= tol
}
