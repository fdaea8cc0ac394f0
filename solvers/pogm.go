package solvers

import (
	"slices"

	"github.com/prox/prox/internal/vec"
)

var _ = register(Method{
	Name:    "pogm",
	Summary: "proximal optimised gradient method, with restarts",
	Form:    ProximalGradient,
	Options: slices.Concat(stepOptions, []Option{restartOption}),
	start: func(e *env) (stepper, error) {
		f, x, err := newForwardBackward(e)
		if err != nil {
			return nil, err
		}
		f.sharpen(x.x)
		return &pogm{
			forwardBackward: f, momentum: newOptimisedMomentum(f), x: x, next: e.newPoint(),
			y: slices.Clone(x.x), z: e.vector(), mapping: e.vector(),
		}, nil
	},
})

// pogm is the method of Taylor, Hendrickx and Glineur (2017), as Kim and Fessler
// (2018) restart it, with β = (θ − 1)/θ⁺ and ζ = (1 + β + σθ/θ⁺)/L:
//
//	z  = x + β(x − y) − ζ∇s(x)
//	x⁺ = prox_{ζg}(z)
//	y⁺ = x − G/L,  where G = ∇s(x) + (z − x⁺)/ζ
type pogm struct {
	*forwardBackward
	momentum optimisedMomentum

	x, next       *point
	y, z, mapping []float64 // mapping is G
}

func (s *pogm) step() error {
	s.differentiate(s.x)
	for range 200 {
		beta, gamma := s.momentum.weights()
		s.stepTaken = (1 + beta + gamma) / s.lipschitz
		vec.Combine3(s.pool, s.z, 1+beta, s.x.x, -beta, s.y, -s.stepTaken, s.x.gradient)
		if vec.Copy(s.pool, s.forward, s.z); s.inner == nil {
			s.prox(s.next.x, s.forward, s.stepTaken)
		} else {
			s.inner.solve(s.next.x, s.forward, s.stepTaken, s.x.x)
		}
		s.next.hasGradient = false
		curvature := 0.0
		if s.search {
			curvature = s.curvatureBetween(s.x, s.next)
		}
		if s.admits(curvature) {
			s.accept(curvature)
			return nil
		}
		s.momentum.reset()
	}
	return errNotFinite
}

func (s *pogm) accept(curvature float64) {
	vec.Sub(s.pool, s.z, s.z, s.next.x)
	vec.AddScaled(s.pool, s.z, s.x.gradient, 1/s.stepTaken, s.z)
	reversed := vec.Dot(s.pool, s.z, s.mapping) < 0
	s.mapping, s.z = s.z, s.mapping
	vec.AddScaled(s.pool, s.z, s.x.x, -1/s.lipschitz, s.mapping)
	s.momentum.update(curvature, s.uphill(s.mapping, s.y, s.z), reversed)
	s.y, s.z = s.z, s.y
	s.x, s.next = s.next, s.x
}

func (s *pogm) iterate() *Iterate { return s.iterateAt(s.x.x) }
