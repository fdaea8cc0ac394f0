package solvers

import (
	"math"
	"slices"

	"github.com/prox/prox/internal/vec"
)

// preconditioned is Differentiable, with room for a Preconditioner.
var preconditioned = &Form{Differentiable.Description, Differentiable.fits}

var (
	restartOption  = Option{"restart", "false keeps the momentum when it points uphill"}
	descentOptions = slices.Concat(stepOptions, []Option{{"preconditioner",
		"names a symmetric positive definite P near the inverse Hessian: a matrix, a diagonal or a linear let function"}})
)

// descent takes the step x⁺ = y − P∇s(y)/L, where L bounds the curvature in the
// norm of P⁻¹. Its line search only raises L.
type descent struct {
	*forwardBackward
	p         Operator
	direction []float64 // P∇s(y)
	met       float64   // the curvature along the last step
}

// newDescent also returns the first point.
func newDescent(e *env) (*descent, *point, error) {
	p, err := e.operator("preconditioner", e.Preconditioner, e.Size)
	if err != nil {
		return nil, nil, err
	}
	f, x, err := newForwardBackward(e)
	if err != nil {
		return nil, nil, err
	}
	d := &descent{forwardBackward: f, p: identity{e.pool, e.Size}, direction: e.vector()}
	if p == nil {
		return d, x, nil
	}
	if d.p = p; !e.looksDefinite(p, x.gradient) {
		return nil, nil, &UsageError{"the preconditioner must be symmetric and positive definite, as the inverse of a Hessian is"}
	}
	if e.given["step"] == "" {
		p.Apply(d.direction, x.gradient)
		flat := usable(vec.Norm(e.pool, d.direction)/e.radius, 1)
		f.lipschitz = usable(1.01*e.curvatureUnder(p, e.gradient, x.x, 1e-6), flat)
	}
	return d, x, nil
}

// looksDefinite tests p on a random vector, and on v.
func (e *env) looksDefinite(p Operator, v []float64) bool {
	u, image, transposed := e.noise(e.Size, 1), e.vector(), e.vector()
	p.Apply(image, u)
	p.Adjoint(transposed, u)
	if !(vec.Dot(e.pool, u, image) > 0) || vec.SquaredDistance(e.pool, image, transposed) > 1e-12*vec.SumSquares(e.pool, image) {
		return false
	}
	p.Apply(image, v)
	return vec.Dot(e.pool, v, image) >= 0
}

// curvatureUnder is curvature for P∇²s, which is symmetric in the inner product of P.
func (e *env) curvatureUnder(p Operator, gradient func(dst, x []float64) float64, x []float64, slack float64) (estimate float64) {
	base, moved, v, image := e.vector(), e.vector(), e.noise(e.Size, 1), e.vector()
	gradient(base, x)
	length := 1e-6 * max(e.radius, vec.Norm(e.pool, x))
	for range 200 {
		p.Apply(image, v)
		h, squared := length/vec.Norm(e.pool, image), vec.Dot(e.pool, v, image)
		vec.AddScaled(e.pool, moved, x, h, image)
		gradient(v, moved)
		vec.Combine(e.pool, v, 1/h, v, -1/h, base)
		previous := estimate
		estimate = math.Abs(vec.Dot(e.pool, v, image) / squared)
		if !(estimate-previous > slack*estimate) || e.ctx.Err() != nil {
			break
		}
		vec.Scale(e.pool, v, 1/vec.Norm(e.pool, v), v)
	}
	return usable(estimate, 0)
}

// descend steps from y, which has its gradient, to next.
func (d *descent) descend(next, y *point) error {
	d.p.Apply(d.direction, y.gradient)
	// Along this direction, stretch turns a curvature in the norm of P⁻¹ into a plain one.
	stretch := ratio(vec.Dot(d.pool, y.gradient, d.direction), vec.SumSquares(d.pool, d.direction))
	if stretch < 0 {
		return errIndefinite
	}
	for range 200 {
		bound := d.lipschitz
		vec.AddScaled(d.pool, next.x, y.x, -1/bound, d.direction)
		if next.hasGradient = false; !d.search || stretch == 0 {
			return nil
		}
		d.lipschitz = bound * stretch
		d.met, d.lipschitz = d.curvatureBetween(y, next)/stretch, bound
		if d.admits(d.met) {
			return nil
		}
	}
	return errNotFinite
}

var errIndefinite = &UsageError{"the preconditioner is not positive definite: it turned a gradient uphill"}

// admits reports whether L covers a curvature, and otherwise raises it.
func (f *forwardBackward) admits(curvature float64) bool {
	if curvature <= f.lipschitz*(1+1e-9) {
		return true
	}
	f.lipschitz = min(max(1.5*f.lipschitz, usable(curvature, math.Inf(1))), 10*f.lipschitz)
	return false
}
