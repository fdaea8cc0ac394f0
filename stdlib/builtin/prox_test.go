package builtin_test

import (
	"math"
	"slices"

	"github.com/prox/prox/internal/vec"
)

// checkProx tries the prox on every sample, and returns the results.
func (f function) checkProx() (results [][]float64) {
	for i, s := range f.samples(f.n) {
		// A function of degree 2, 1 or 0 has its interesting steps at these sizes.
		steps := []float64{0.7, 0.4 * s.scale, 0.6 * s.scale * s.scale}
		if s.scale == 1 {
			steps = []float64{0.7, []float64{0.05, 12}[i%2]}
		}
		for _, t := range steps {
			if f.Violation != nil && t != 0.7 && s.scale != 1 {
				continue
			}
			results = append(results, f.checkProxAt(s, t))
		}
	}
	return results
}

func (f function) checkProxAt(s sample, t float64) []float64 {
	v, x := s.u, f.prox(s.u, t)
	if !finite(x...) {
		f.fail("prox", "at %v with step %g it is %v", v, t, x)
		return v
	}
	if f.Value == nil || f.Approximate {
		return x
	}
	if fx := f.Value(x); !finite(fx) {
		// A tiny step may leave x where the value overflows.
		if s.scale < 1e100 || f.Violation != nil {
			f.fail("prox", "at %v with step %g it is %v, whose value is %v", v, t, x, fx)
		}
		return x
	}

	// Proxes of other points are rivals that lie in the domain.
	size := max(largest(v), largest(x))
	rivals := [][]float64{f.prox(mix(1, v, 1, f.normal(f.n, 1e-2*size)), t), f.prox(f.normal(f.n, size), t)}
	for _, z := range f.rivals(x, v, size, rivals) {
		// An indicator's Value has a tolerance, of which a rival must not make use.
		if f.Violation != nil {
			if amount, _ := f.Violation(z); amount > 0 {
				continue
			}
		}
		rivals = append(rivals, z)
	}
	if z := f.better(f.Value, x, v, t, size, rivals); z != nil {
		f.fail("prox", "at %v with step %g it is %v, but %v is better", v, t, x, z)
	}
	if f.Conjugate != nil {
		f.checkMoreau(s, x, t)
	}
	return x
}

// neighbours returns points at several distances from x, relative to size.
func (c *checker) neighbours(x []float64, size float64) (points [][]float64) {
	for _, distance := range []float64{1e-4, 1e-2, 1} {
		one := slices.Clone(x)
		one[c.rng.IntN(len(x))] += distance * size * c.rng.NormFloat64()
		points = append(points, one, mix(1, x, 1, c.normal(len(x), distance*size)))
	}
	return points
}

// rivals returns points that may be better than x as the prox of v: neighbours,
// moves that keep x's zeros and ties, and jumps of one element.
func (c *checker) rivals(x, v []float64, size float64, towards [][]float64) [][]float64 {
	points := append(c.neighbours(x, size), v, make([]float64, len(x)), times(0.999, x), times(1.001, x), mix(0.999, x, 0.001, v))
	for _, z := range towards {
		points = append(points, mix(0.99, x, 0.01, z))
	}
	for _, value := range [][]float64{v, make([]float64, len(x))} {
		jumped, i := slices.Clone(x), c.rng.IntN(len(x))
		jumped[i] = value[i]
		points = append(points, jumped)
	}
	return points
}

// wobble is how much value changes when x suffers the rounding errors of
// numbers of the given size.
func (c *checker) wobble(value func([]float64) float64, x []float64, size float64) (change float64) {
	fx, d, even := value(x), c.normal(len(x), 1e-12*size), slices.Repeat([]float64{1e-12 * size}, len(x))
	for _, z := range [][]float64{mix(1, x, 1, d), minus(x, d), mix(1, x, 1, even), minus(x, even)} {
		if fz := value(z); finite(fz) {
			change = max(change, math.Abs(fz-fx))
		}
	}
	return change
}

// better returns a rival at which value(z) + ‖z−v‖²/(2t) is lower than at x by
// more than rounding, or nil. It works in units of size², which can't overflow.
func (c *checker) better(value func([]float64) float64, x, v []float64, t, size float64, rivals [][]float64) []float64 {
	if size == 0 {
		size = 1
	}
	weighted := func(f float64) float64 {
		if f == 0 || f == inf {
			return f
		}
		return math.Copysign(math.Exp(math.Log(t)+math.Log(math.Abs(f))-2*math.Log(size)), f)
	}
	cost := func(z []float64) (total, magnitude float64) {
		f, distance := weighted(value(z)), norm(minus(z, v))/size
		return f + distance*distance/2, math.Abs(f) + distance*distance
	}
	least, magnitude := cost(x)
	for _, z := range rivals {
		if total, _ := cost(z); total < least-1e-10*(1+magnitude) && total < least-weighted(2*(c.wobble(value, x, size)+c.wobble(value, z, size))+tiny) {
			return z
		}
	}
	return nil
}

// checkMoreau checks y = (v − x)/t, which is the prox of f*/t at v/t and a
// subgradient of f at x.
func (f function) checkMoreau(s sample, x []float64, t float64) {
	v, size := s.u, max(largest(s.u), largest(x))
	raw := times(1/t, minus(v, x))
	lost := false
	for i := range v {
		lost = lost || math.Abs(v[i]-x[i]) < 1e-6*size
	}
	if largest(minus(v, x)) < 1e-4*size && (f.Violation == nil || largest(raw) > 0) || largest(raw) < 1e-290 && largest(raw) > 0 {
		return // y is mostly rounding error
	}
	y := f.projectDual(raw)
	if !allNear(y, raw, 1e-7, 0) {
		f.fail("moreau", "at %v with step %g, (v − prox)/step = %v lies outside the conjugate's domain, by %v", v, t, raw, minus(raw, y))
		return
	}
	if s.scale != 1 && largest(y) > 1e-3 {
		y = f.offTheEdge(y, 1e-13)
	}
	fx, fy := f.Value(x), f.Conjugate(y)
	if fy == inf && s.scale != 1 && f.Violation == nil && (lost || largest(y) > 1e50 || largest(y) < 1e-50) {
		return // rounding put y on the edge of an open domain, or the value overflows
	}
	conjugate := func(z []float64) float64 { return f.Conjugate(f.projectDual(z)) }
	rounding := f.wobble(f.Value, x, size) + f.wobble(conjugate, y, size/t) + 1e-11*norm(y)*size + tiny
	if gap := fx + fy - dot(x, y); !finite(fy) || math.Abs(gap) > 1e-7*(math.Abs(fx)+math.Abs(fy)+vec.DotAbs(nil, x, y))+rounding {
		f.fail("fenchel-young", "at %v with step %g, f(x) + f*(y) − ⟨x,y⟩ = %g + %g − %g is not 0", v, t, fx, fy, dot(x, y))
		return
	}
	rivals := f.rivals(y, times(1/t, v), largest(y), nil)
	for i, z := range rivals {
		rivals[i] = f.projectDual(z)
	}
	if z := f.better(conjugate, y, times(1/t, v), 1/t, size/t, rivals); z != nil {
		f.fail("moreau", "at %v with step %g the conjugate's prox is %v, but %v is better", v, t, y, z)
	}
}

// checkProxEach gives the elements one of two steps.
func (f function) checkProxEach() {
	const t = 0.6
	for _, s := range f.samples(f.n)[2:] {
		choices, steps := []float64{0.5, 3 * s.scale}, make([]float64, f.In.Size())
		for i := range steps {
			steps[i] = choices[f.rng.IntN(2)]
		}
		got, want := f.call(f.n, func(dst []float64) { f.ProxEach(dst, s.u, t, steps) }, s.u, steps), make([]float64, f.n)
		for _, step := range choices {
			for i, x := range f.prox(s.u, t*step) {
				if steps[i/f.In.Width()] == step {
					want[i] = x
				}
			}
		}
		if !allNear(got, want, 1e-10, largest(s.u)) {
			f.fail("prox each", "at %v with steps %v it is %v, but Prox gives %v", s.u, steps, got, want)
		}
	}
}
