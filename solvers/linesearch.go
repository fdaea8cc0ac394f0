package solvers

import (
	"math"

	"github.com/prox/prox/internal/vec"
)

// point is a point with the smooth part's value and, if known, gradient.
type point struct {
	x, gradient []float64
	value       float64
	hasGradient bool
}

func (e *env) newPoint() *point { return &point{x: e.vector(), gradient: e.vector()} }

func (e *env) differentiate(p *point) {
	if !p.hasGradient {
		p.value, p.hasGradient = e.gradient(p.gradient, p.x), true
	}
}

var stepOptions = []Option{
	{"step", "a fixed step size; by default a line search finds it"},
	{"linesearch", "false takes the fixed step 1/L, with L from power iteration"},
}

// forwardBackward takes the step x⁺ = prox_{g/L}(y − ∇s(y)/L), and finds L by
// the backtracking of Beck and Teboulle (2009), letting it fall again so that it
// follows the local curvature.
type forwardBackward struct {
	*env
	lipschitz float64
	search    bool
	noise     float64 // the rounding error of the smooth part's value near its minimum

	forward, move []float64
	stepTaken     float64
	it            Iterate
	inner         *innerProx // nil without Splits
}

// newForwardBackward also returns the first point.
func newForwardBackward(e *env) (*forwardBackward, *point, error) {
	f := &forwardBackward{env: e, forward: e.vector(), move: e.vector()}
	first := e.newPoint()
	copy(first.x, e.x0)
	if e.differentiate(first); !finite(first.value) && e.Start != nil {
		copy(first.x, e.Start)
		first.value = e.gradient(first.gradient, first.x)
	}
	if !finite(first.value) || !vec.AllFinite(e.pool, first.gradient) {
		return nil, nil, errNotFinite
	}
	f.noise = 1e-16 * math.Abs(first.value)

	step := e.positive("step", 0)
	f.search = e.flag("linesearch", step == 0)
	switch {
	case step > 0:
		f.lipschitz = 1 / step
	case !f.search:
		f.lipschitz = 1.01 * e.curvature(e.gradient, first.x, 1e-6)
	case e.warm != nil && len(e.warm.steps) == 1:
		f.lipschitz = e.warm.steps[0]
	default:
		f.lipschitz = e.curvature(e.gradient, first.x, 0.2)
	}
	pull := vec.Norm(e.pool, first.gradient) + math.Abs(e.proxValue(e.noise(e.Size, e.radius)))/e.radius
	f.lipschitz = usable(f.lipschitz, usable(pull/e.radius, 1))
	if e.Prox != nil {
		f.it.ProxDual = e.vector()
	}
	if len(e.Splits) > 0 {
		f.inner = newInnerProx(e)
		f.it.Y, f.it.Z = f.inner.y, f.inner.z
	}
	return f, first, nil
}

// advance steps from y, which has its gradient, to next.
func (f *forwardBackward) advance(next, y *point) error {
	for range 200 {
		f.stepTaken = 1 / f.lipschitz
		vec.AddScaled(f.pool, f.forward, y.x, -f.stepTaken, y.gradient)
		if f.inner == nil {
			f.prox(next.x, f.forward, f.stepTaken)
		} else {
			f.inner.solve(next.x, f.forward, f.stepTaken, y.x)
		}
		next.hasGradient = false
		if !f.search {
			return nil
		}
		switch curvature := f.curvatureBetween(y, next); {
		case curvature <= f.lipschitz*(1+1e-9):
			f.relax(curvature)
			return nil
		case finite(curvature):
			f.lipschitz = min(max(1.5*f.lipschitz, curvature), 10*f.lipschitz)
		default:
			f.lipschitz *= 10
		}
	}
	return errNotFinite
}

// relax lengthens the next step after one that met the given curvature. With a
// non-convex g, the fixed points change with the step, so it never grows.
func (f *forwardBackward) relax(curvature float64) {
	switch {
	case f.Class != Convex && f.Prox != nil && curvature > 1e-3*f.lipschitz:
	case curvature <= 0 || curvature > 0.9*f.lipschitz:
	case curvature < 1e-2*f.lipschitz:
		f.lipschitz *= 0.9
	default:
		f.lipschitz *= 0.97
	}
}

// curvatureBetween returns the least L for which the quadratic model at y lies
// above the smooth part at next. Where rounding hides that in the values, or the
// gradient is needed anyway, it uses the gradients.
func (f *forwardBackward) curvatureBetween(y, next *point) float64 {
	vec.Sub(f.pool, f.move, next.x, y.x)
	squared, slope := vec.SumSquares(f.pool, f.move), vec.Dot(f.pool, y.gradient, f.move)
	if !f.isQuadratic() {
		next.value = f.value(next.x)
		excess := next.value - y.value - slope
		if noise := 1e-11*math.Abs(y.value) + f.noise; !(max(excess, f.lipschitz*squared/2) <= noise) {
			return 2 * excess / squared
		}
	}
	if f.differentiate(next); !finite(next.value) {
		return math.Inf(1)
	}
	if squared <= 1e-28*vec.SumSquares(f.pool, y.x) {
		return 0
	}
	return (vec.Dot(f.pool, next.gradient, f.move) - slope) / squared
}

// iterateAt returns the iterate for x, the result of the last advance.
func (f *forwardBackward) iterateAt(x []float64) *Iterate {
	f.it.X = x
	if f.Prox != nil {
		vec.Sub(f.pool, f.it.ProxDual, f.forward, x)
		vec.Scale(f.pool, f.it.ProxDual, 1/f.stepTaken, f.it.ProxDual)
	}
	return &f.it
}

func (f *forwardBackward) steps() []float64 { return []float64{f.lipschitz} }
