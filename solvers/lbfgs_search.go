package solvers

import (
	"math"

	"github.com/prox/prox/internal/vec"
)

// The constants of the Wolfe conditions.
const (
	sufficientDecrease  = 1e-4
	sufficientCurvature = 0.9
)

// search moves next along the projection of x + t·direction, to a point that
// meets the weak Wolfe conditions on the chord from x, which it leaves in move.
// It settles for a decrease alone where the path bends or the domain ends.
func (s *lbfgs) search() bool {
	// An objective without a minimum must not overflow before the driver sees its ray.
	longest := 10 * max(s.radius, vec.Norm(s.pool, s.x.x)) / vec.Norm(s.pool, s.direction)
	short, long, t := 0.0, math.Inf(1), min(1, longest)
	for trial := 0; trial < 100 && t > 0 && s.ctx.Err() == nil; trial++ {
		inside, before, after := s.try(t)
		switch {
		case !inside || !(before < 0 && s.decreased(before, after)):
			if before == 0 && short == 0 && math.IsInf(long, 1) && t < longest && vec.MaxAbs(s.pool, s.move) == 0 {
				t = min(1e3*t, longest) // the step was lost in rounding
				continue
			}
			long = t
		case after >= sufficientCurvature*before || t >= longest || s.bent(t, before):
			return true
		default:
			short = t
		}
		switch {
		case math.IsInf(long, 1):
			t = min(t*min(usable(before/(before-after), 10), 100), longest)
		case short > 0 && long < 1.1*short:
			s.try(short)
			return true
		case short > 0:
			t = math.Sqrt(short * long)
		case vec.MaxAbs(s.pool, s.move) == 0:
			return false
		case inside && before < 0:
			t *= min(max(usable(s.minimumOnChord(before, after), 0.5), 0.01), 0.5)
		default:
			t /= 4
		}
	}
	return false
}

// try takes the step t. It returns the slopes along the chord at its two ends.
func (s *lbfgs) try(t float64) (inside bool, before, after float64) {
	vec.AddScaled(s.pool, s.move, s.x.x, t, s.direction)
	inside = s.moveTo(s.next, s.move)
	vec.Sub(s.pool, s.move, s.next.x, s.x.x)
	return inside, vec.Dot(s.pool, s.x.gradient, s.move), vec.Dot(s.pool, s.next.gradient, s.move)
}

// bent reports whether the bounds took away most of the descent of the step t.
func (s *lbfgs) bent(t, descent float64) bool {
	return s.box != nil && descent > 0.1*t*vec.Dot(s.pool, s.x.gradient, s.direction)
}

// rise returns the change of the value from x to next. Where rounding hides it,
// the slopes give it by the trapezoid rule (Hager and Zhang 2005).
func (s *lbfgs) rise(before, after float64) float64 {
	rise := s.next.value - s.x.value
	if math.Abs(rise) <= 1e-11*math.Abs(s.x.value)+s.noise {
		return (before + after) / 2
	}
	return rise
}

// decreased is Armijo's condition. With convexity, the last slope can prove it.
func (s *lbfgs) decreased(before, after float64) bool {
	return s.rise(before, after) <= sufficientDecrease*before || s.Class == Convex && after <= sufficientDecrease*before
}

// minimumOnChord returns the share of the chord at which a parabola is least.
func (s *lbfgs) minimumOnChord(before, after float64) float64 {
	return before / (2 * (before - s.rise(before, after)))
}
