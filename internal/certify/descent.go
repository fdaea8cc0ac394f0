package certify

import (
	"context"
	"math"

	"github.com/prox/prox/internal/normal"
	"github.com/prox/prox/internal/vec"
)

// descent drives a dual's residual to zero while each multiplier stays in its
// domain. The multipliers
//
//	y(d) = w·(v − prox_{f/w}(v)),  v = v₀ + K d
//
// are in the domains for any d, and their residual is the gradient of a convex
// function of d: a sum of Moreau envelopes. So non-linear conjugate gradients
// (Polak-Ribière) find the d that balances them. With v₀ = u + y₀/w that is one
// step of the dual proximal point method, which also raises the dual objective.
type descent struct {
	*dual
	w []float64
	// free marks terms that answer in proportion, y = w·v, and ignore their domain.
	free []bool
	// mask is 1 where the residual is to vanish and 0 elsewhere, or nil for all.
	mask           []float64
	preconditioner normal.System

	v, image, trial, prox [][]float64
	direction             []float64
	gradient, solved      []float64
	previous              []float64 // the last gradient
	product               float64   // ⟨gradient, solved⟩ of the last step
	stride                float64   // the last step's length
}

func newDescent(d *dual, w []float64, free []bool, mask []float64) *descent {
	vector := func() []float64 { return make([]float64, d.Type.Len()) }
	longest := 0
	for _, y := range d.y {
		longest = max(longest, len(y))
	}
	trial, prox := make([]float64, longest), make([]float64, longest)
	s := &descent{
		dual: d, w: w, free: free, mask: mask, v: vectorsFor(d.terms), image: vectorsFor(d.terms),
		direction: vector(), gradient: vector(), solved: vector(), previous: vector(),
	}
	for _, y := range d.y {
		s.trial, s.prox = append(s.trial, trial[:len(y)]), append(s.prox, prox[:len(y)])
	}
	return s
}

// restart begins a descent from the present v.
func (s *descent) restart() {
	s.product, s.stride = 0, 1
	for i := range s.terms {
		s.respond(i, s.v[i])
	}
	s.updateResidual()
}

// respond sets term i's multiplier for v.
func (s *descent) respond(i int, v []float64) {
	f, y := s.terms[i].F, s.y[i]
	if s.free != nil && s.free[i] {
		vec.Scale(s.Pool, y, s.w[i], v)
		return
	}
	f.Prox(s.prox[i], v, 1/s.w[i])
	vec.Sub(s.Pool, y, v, s.prox[i])
	vec.Scale(s.Pool, y, s.w[i], y)
	if f.ProjectDual != nil && !s.scalable(f) {
		f.ProjectDual(y) // against rounding
	}
}

// step takes one iteration, and reports whether it could.
func (s *descent) step(ctx context.Context) bool {
	s.gradient, s.previous = s.previous, s.gradient
	if s.mask == nil {
		vec.Copy(s.Pool, s.gradient, s.residual)
	} else {
		vec.Mul(s.Pool, s.gradient, s.mask, s.residual)
	}
	s.preconditioner.Solve(s.solved, s.gradient)
	product, beta := vec.Dot(s.Pool, s.gradient, s.solved), 0.0
	if !(product > 0) || ctx.Err() != nil {
		return false
	}
	if s.product > 0 {
		beta = max(0, (product-vec.Dot(s.Pool, s.previous, s.solved))/s.product)
	}
	s.product = product
	vec.Combine(s.Pool, s.direction, -1, s.solved, beta, s.direction)
	slope := vec.Dot(s.Pool, s.gradient, s.direction)
	if !(slope < -0.1*product) {
		vec.Scale(s.Pool, s.direction, -1, s.solved)
		slope = -product
	}
	for i, t := range s.terms {
		t.K.Apply(s.image[i], s.direction)
	}
	if !s.search(slope) {
		s.restart() // the multipliers are at a trial stride
		return false
	}
	for i := range s.terms {
		vec.AddScaled(s.Pool, s.v[i], s.v[i], s.stride, s.image[i])
	}
	s.updateResidual()
	return true
}

// search finds the stride at which the slope along the direction, which is
// increasing, is near zero. It leaves the multipliers at that stride.
func (s *descent) search(initial float64) bool {
	lo, loSlope, hi, hiSlope := 0.0, initial, math.Inf(1), 0.0
	for trials := 0; trials < 30; trials++ {
		slope := s.slopeAt(s.stride)
		switch {
		case math.IsNaN(slope):
			return false
		case math.Abs(slope) <= -0.01*initial || trials > 0 && math.Abs(slope) <= -0.2*initial:
			return true
		case slope > 0:
			hi, hiSlope = s.stride, slope
		case math.IsInf(hi, 1):
			reach := 100 * s.stride
			if slope > loSlope {
				reach = min(reach, s.stride+(s.stride-lo)*slope/(loSlope-slope))
			}
			lo, loSlope, s.stride = s.stride, slope, reach
			continue
		default:
			lo, loSlope = s.stride, slope
		}
		share := loSlope / (loSlope - hiSlope)
		if trials > 1 {
			share = min(max(share, 0.1), 0.9)
		}
		s.stride = lo + share*(hi-lo)
	}
	return false
}

func (s *descent) slopeAt(stride float64) (slope float64) {
	if s.linear != nil {
		slope = vec.Dot(s.Pool, s.linear, s.direction)
	}
	for i, t := range s.terms {
		vec.AddScaled(s.Pool, s.trial[i], s.v[i], stride, s.image[i])
		s.respond(i, s.trial[i])
		slope += t.Weight * vec.Dot(s.Pool, s.y[i], s.image[i])
	}
	return slope
}

// settle steps until the residual is at the level of rounding. It reports whether
// it got there within the given number of steps, and how many it took.
func (s *descent) settle(ctx context.Context, most int) (balanced bool, steps int) {
	for s.imbalance(s.mask) > roundingLevel {
		if steps++; steps > most || !s.step(ctx) {
			return false, steps
		}
	}
	return true, steps
}

// precondition has the descent use system, factored for its weights.
func (s *descent) precondition(ctx context.Context, system normal.System) bool {
	weights, largest := make([]float64, len(s.terms)+1), 0.0
	for i, t := range s.terms {
		weights[i] = t.Weight * s.w[i]
		largest = max(largest, weights[i]*t.K.RoughNorm()*t.K.RoughNorm())
	}
	s.preconditioner = system
	for ridge := 1e-15; ridge < 1; ridge *= 100 {
		definite, err := system.Factor(ctx, weights)
		if definite || err != nil {
			return definite
		}
		weights[len(s.terms)] = ridge * largest
	}
	return false
}
