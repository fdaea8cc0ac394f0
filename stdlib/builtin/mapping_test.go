package builtin_test

import (
	"fmt"
	"math"
	"slices"

	"github.com/prox/prox/stdlib"
)

// mapping is a Mapping under test, as a function of its inputs laid end to end.
type mapping struct {
	*checker
	*stdlib.Mapping
	n int
}

func newMapping(c *checker, part *stdlib.Mapping) mapping {
	m := mapping{checker: c, Mapping: part}
	for _, t := range part.In {
		m.n += t.Len()
	}
	return m
}

func (c *checker) mapping(part *stdlib.Mapping) {
	defer c.within("mapping %s", part.Name)()
	m := newMapping(c, part)
	if c.known(m.Key, fmt.Sprint(" mapping of ", m.In), func() []float64 { return m.apply(fixed(m.n)) }) {
		return
	}
	for range 3 {
		u, cotangent := m.inDomain(c.normal(m.n, 1)), c.normal(m.Out.Len(), 1)
		g := m.pullback(cotangent, u)
		if !finite(m.apply(u)...) || !finite(g...) || !c.slopeMatches(func(z []float64) float64 { return dot(m.apply(z), cotangent) }, u, g) {
			c.fail("pullback", "finite differences at %v disagree with %v", u, g)
		}
	}
	for _, s := range c.samples(m.n) {
		m.checkTraits(m.inDomain(s.u), s.scale)
	}
	for _, w := range m.options() {
		m.checkSums(w)
		if m.LevelSet != nil {
			m.checkLevelSet(w)
		}
	}

	out, back := make([]float64, m.Out.Len()), m.split(make([]float64, m.n))
	methods := func(in [][]float64) {
		m.Apply(out, in)
		for k := range in {
			m.Pullback(back[k], k, out, in)
		}
	}
	in := m.split(c.normal(m.n, 1))
	c.quiet(func() { methods(in) })
	c.withNonFinite(m.n, func(bad []float64) { methods(m.split(bad)) })
}

func (m mapping) split(u []float64) (in [][]float64) {
	for _, t := range m.In {
		in, u = append(in, u[:t.Len():t.Len()]), u[t.Len():]
	}
	return in
}

func (m mapping) apply(u []float64) []float64 {
	return m.call(m.Out.Len(), func(dst []float64) { m.Apply(dst, m.split(u)) }, u)
}

func (m mapping) pullback(cotangent, u []float64) (g []float64) {
	for k, t := range m.In {
		g = append(g, m.call(t.Len(), func(dst []float64) { m.Pullback(dst, k, cotangent, m.split(u)) }, cotangent, u)...)
	}
	return g
}

// inDomain returns u or, if the mapping has no value there, its absolute values.
func (m mapping) inDomain(u []float64) []float64 {
	if !slices.ContainsFunc(m.apply(u), math.IsNaN) {
		return u
	}
	positive := make([]float64, len(u))
	for i, x := range u {
		positive[i] = math.Abs(x)
	}
	return positive
}

// sign is −1 for a concave mapping, and otherwise 1.
func (m mapping) sign() float64 {
	if m.Curvature == stdlib.Concave {
		return -1
	}
	return 1
}

func (m mapping) checkTraits(u []float64, scale float64) {
	out, weights := m.apply(u), times(m.sign(), m.uniform(m.Out.Len(), 0, 1))
	g := m.pullback(weights, u)
	if m.Curvature != stdlib.Indefinite {
		for _, z := range append(m.neighbours(u, scale), times(-2, u)) {
			fz, fu := dot(m.apply(z), weights), dot(out, weights)
			if underTangent(fz, fu, g, z, u) || m.Curvature == stdlib.Affine && underTangent(-fz, -fu, times(-1, g), z, u) {
				m.fail("curvature", "the tangent at %v is on the wrong side at %v", u, z)
			}
		}
	}
	if m.Increasing {
		z := mix(1, u, 1, m.uniform(m.n, 0, scale))
		for i, above := range m.apply(z) {
			if above < out[i] {
				m.fail("increasing", "it falls from %v to %v", u, z)
			}
		}
	}
	// Where the value or the slope is infinite, u is at the edge of the domain. A
	// complex function may have a branch cut along the real axis.
	if m.Smooth && scale == 1 && finite(out...) && finite(g...) && (!m.Out.Complex || largest(u) == 0) &&
		m.jumps(func(z []float64) []float64 { return m.pullback(weights, z) }, u) {
		m.fail("smooth", "the pullback jumps at %v", u)
	}
	if m.Modulus || m.SquaresWhenEqual {
		m.checkProducts(m.split(u), out)
	}
	if m.Power != 0 {
		for i, x := range u {
			if want := math.Pow(x, m.Power); m.In[0].Complex || !same(out[i], want) && !near(out[i], want, 1e-14, 0) {
				m.fail("power", "it takes %v to %v, which is not the power %g", x, out[i], m.Power)
			}
		}
	}
}

// checkProducts compares out with the moduli, or with the inner products, of in.
func (m mapping) checkProducts(in [][]float64, out []float64) {
	width := len(in[0]) / len(out)
	for i, got := range out {
		u, v := in[0][i*width:][:width], in[len(in)-1][i*width:][:width]
		if m.Modulus && !near(got, norm(u), 1e-14, 0) {
			m.fail("modulus", "it takes %v to %v", u, got)
		}
		if m.SquaresWhenEqual && !near(got, dot(u, v), 1e-14, norm(u)*norm(v)) {
			m.fail("squares", "it takes %v and %v to %v", u, v, got)
		}
	}
}

// options returns weights or bounds: one value, and one per element with a 0.
func (m mapping) options() [][]float64 {
	each := m.uniform(m.Out.Size(), 0.8, 3)
	if len(each) > 3 {
		each[1] = 0
	}
	return [][]float64{{1.5}, each}
}

func (m mapping) checkSums(w []float64) {
	check := func(trait string, sum func([]float64) *stdlib.Function, term func(φ float64) float64) {
		if sum == nil {
			return
		}
		defer m.within("%s with %d weights", trait, len(w))()
		f := sum(w)
		for _, u := range [][]float64{m.normal(m.n, 2), m.uniform(m.n, 0.1, 3)} {
			want, size := 0.0, 0.0
			for i, φ := range m.apply(u) {
				if weight := stdlib.At(w, i); weight > 0 {
					want, size = want+weight*term(φ), size+math.Abs(term(φ))
				}
			}
			if math.IsNaN(want) {
				want = inf
			}
			if !f.Convex || !f.In.Equal(m.In[0]) || !near(f.Value(u), want, 1e-12, size) {
				m.fail("summed", "it must be convex and %g at %v, but is %g", want, u, f.Value(u))
			}
		}
		m.function(f)
	}
	check("Summed", m.Summed, func(φ float64) float64 { return m.sign() * φ })
	check("SummedSquares", m.SummedSquares, func(φ float64) float64 { return φ * φ })
}

func (m mapping) checkLevelSet(r []float64) {
	for _, r := range [][]float64{r, times(-1, r)} {
		leave := m.within("LevelSet of %.3g", r[:min(2, len(r))])
		set, err := m.LevelSet(r)
		m.checkMembers(set, err, m.n, func(u []float64) float64 {
			excess := -inf
			for i, φ := range m.apply(u) {
				excess = max(excess, m.sign()*(φ-stdlib.At(r, i)))
			}
			return excess
		})
		leave()
	}
}
