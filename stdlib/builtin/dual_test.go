package builtin_test

import (
	"math"
	"slices"
)

func (f function) projectDual(y []float64) []float64 {
	y = slices.Clone(y)
	if f.ProjectDual != nil {
		f.ProjectDual(y)
	}
	return y
}

// checkDual checks the conjugate against its values at points, and its domain.
func (f function) checkDual(points [][]float64) {
	for _, s := range f.samples(f.n) {
		y := f.projectDual(s.u)
		if !finite(y...) || !allNear(f.projectDual(y), y, 1e-9, 0) {
			f.fail("project dual", "%v goes to %v, and that to %v", s.u, y, f.projectDual(y))
			continue
		}
		other := f.projectDual(mix(1, y, 1, f.normal(f.n, largest(y))))
		if away, along := minus(s.u, y), minus(other, y); dot(away, along) > 1e-9*(norm(s.u)+norm(y))*(norm(other)+norm(y))+tiny {
			f.fail("project dual", "%v goes to %v, but there is a nearer point towards %v", s.u, y, other)
		}
		f.checkInDomain(s, y)
		if f.Value != nil {
			f.checkFenchelYoung(y, points)
		}
		// A smaller point may be outside the domain by no more than DomainSlack.
		if f.Value != nil && s.scale >= 1e-6 {
			f.checkFenchelYoung(s.u, points)
		}
		if f.DualGauge != nil && largest(s.u) > 0 {
			gauge := f.DualGauge(s.u)
			if !finite(f.Conjugate(times((1-1e-9)/gauge, s.u))) || finite(f.Conjugate(times((1+1e-6)/gauge, s.u))) {
				f.fail("dual gauge", "%g does not scale %v to the edge of the domain", gauge, s.u)
			}
		}
	}
}

// checkInDomain checks that y lies in the closure of the conjugate's domain.
func (f function) checkInDomain(s sample, y []float64) {
	overflows := f.Violation == nil && largest(y) > 100
	if !overflows && !finite(f.Conjugate(f.offTheEdge(y, 1e-6))) {
		f.fail("project dual", "%v goes to %v, where the conjugate is %v", s.u, y, f.Conjugate(y))
	}
}

// offTheEdge returns y or, if the conjugate is infinite there, the point a share
// of the way to a subgradient of f. That is inside an open domain with y on its edge.
func (f function) offTheEdge(y []float64, share float64) []float64 {
	if finite(f.Conjugate(y)) || f.Gradient == nil || f.Violation != nil {
		return y
	}
	return mix(1-share, y, share, f.gradient(f.genericPoints()[0]))
}

func (f function) checkFenchelYoung(y []float64, points [][]float64) {
	fy := f.Conjugate(y)
	if math.IsNaN(fy) || fy == -inf {
		f.fail("conjugate", "it is %v at %v", fy, y)
	}
	for range 3 {
		x := points[f.rng.IntN(len(points))]
		if fx := f.Value(x); underTangent(fx, -fy, y, x, make([]float64, f.n)) {
			f.fail("fenchel-young", "f(x) + f*(y) = %g + %g is below ⟨x,y⟩ = %g at x = %v, y = %v", fx, fy, dot(x, y), x, y)
		}
	}
}
