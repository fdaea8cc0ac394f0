package solvers

import (
	"math"
	"slices"

	"github.com/prox/prox/internal/vec"
)

// ray follows the drift of the iterates, which in an unbounded problem is a
// direction along which the objective falls for ever.
type ray struct {
	*env
	evaluate func(x []float64) Evaluation

	x, move, probe  []float64
	objective, drop float64
}

// farAway is how far along the drift we look, in units of the problem's radius.
const farAway = 1e9

// follow notes the move to x from the point of the last call.
func (r *ray) follow(x []float64, objective float64) {
	if r.x == nil {
		r.x, r.move, r.objective = slices.Clone(r.x0), r.vector(), math.NaN()
	}
	vec.Sub(r.pool, r.move, x, r.x)
	vec.Copy(r.pool, r.x, x)
	r.objective, r.drop = objective, r.objective-objective
}

// descendsForever reports whether the objective keeps its slope, and the
// constraints hold, along the last move and far beyond the scale of the problem.
func (r *ray) descendsForever(now Evaluation, tol float64) bool {
	length, size := vec.Norm(r.pool, r.move), vec.Norm(r.pool, r.x)
	if !(r.drop > 1e3*now.Rounding) || length < 1e-2*size || now.Infeasibility > tol {
		return false
	}
	if r.probe == nil {
		r.probe = r.vector()
	}
	reach := max(farAway*r.radius, 1e3*size) / length
	vec.AddScaled(r.pool, r.probe, r.x, reach, r.move)
	far := r.evaluate(r.probe)
	return far.Objective <= now.Objective-0.9*reach*r.drop && far.Infeasibility <= tol
}
