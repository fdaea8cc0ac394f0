package function

import (
	"github.com/prox/prox/internal/pool"
	"github.com/prox/prox/internal/vec"
	"github.com/prox/prox/stdlib"
	"github.com/prox/prox/stdlib/internal/scalar"
)

var _ = register(stdlib.Entry{
	Signature: "dist(u, set)",
	Formula:   "the least ‖u − x‖₂ for x in the set",
	Help:      "The Euclidean distance to a set: a soft constraint that holds exactly once its weight is large enough. It is convex if the set is.",
	Examples:  []string{"dist(u, nonneg)", "dist(u, ball(0.5))", "dist(u, simplex)", "dist(u, circle(1))"},
	Build: func(c *stdlib.Call) stdlib.Value {
		u := c.Expr("u")
		return c.Function(distance(c.Pool(), indicatorOf(c, u.Type())), u)
	},
})

func distance(p *pool.Pool, set *stdlib.Function) *stdlib.Function {
	f := derived("dist", set)
	var space scratch
	// offset stores the projection of u in dst, and returns u less that.
	offset := func(dst, u []float64) []float64 {
		set.Prox(dst, u, 1)
		vec.Sub(p, space.sized(len(u)), u, dst)
		return space
	}
	f.Value = func(u []float64) float64 { return vec.Norm(p, offset(space.sized(len(u)), u)) }
	f.Gradient = func(dst, u []float64) {
		// An offset of the size of rounding has no meaningful direction.
		if d := vec.Norm(p, offset(dst, u)); d <= scalar.Slack(p, u) {
			clear(dst)
		} else {
			vec.Scale(p, dst, 1/d, space)
		}
	}
	f.Prox = func(dst, v []float64, t float64) {
		if d := vec.Norm(p, offset(dst, v)); d > t {
			vec.AddScaled(p, dst, v, -t/d, space)
		}
	}
	if !f.Convex || set.Conjugate == nil {
		return f
	}
	// The conjugate is the set's support function on the unit ball. The domain
	// of that is a cone, so the two projections can be made in turn.
	f.Conjugate = func(y []float64) float64 { return set.Conjugate(y) + unitBall(vec.Norm(p, y)) }
	f.ProjectDual = func(y []float64) {
		if set.ProjectDual != nil {
			set.ProjectDual(y)
		}
		vec.Scale(p, y, 1/max(vec.Norm(p, y), 1), y)
	}
	if set.ProjectDual == nil {
		f.DualGauge = func(y []float64) float64 { return vec.Norm(p, y) }
	}
	return f
}
