package function

import (
	"fmt"
	"math"

	"github.com/prox/prox/internal/pool"
	"github.com/prox/prox/internal/vec"
	"github.com/prox/prox/stdlib"
	"github.com/prox/prox/stdlib/internal/scalar"
)

// LevelSetOf returns the indicator of {u : f(u) ≤ r}. An f without a LevelSet
// must be convex and have an exact Prox.
func LevelSetOf(p *pool.Pool, f *stdlib.Function, r float64) (*stdlib.Function, error) {
	switch {
	case f.LevelSet != nil:
		return f.LevelSet(r)
	case !f.Convex || f.Prox == nil || f.Approximate:
		return nil, fmt.Errorf("there is no projection onto %s(...) <= %g, which needs a convex function with "+
			"an exact prox; add it to the objective as a penalty", f.Name, r)
	}
	least, origin := math.Inf(-1), make([]float64, f.In.Len())
	if f.Conjugate != nil {
		least = 0 - f.Conjugate(origin)
	}
	set, err := levelSet(f, least, r)
	if err != nil || set.Prox != nil {
		return set, err
	}
	set.Prox = projectBySearch(p, f, r)
	if f.Conjugate == nil {
		return set, nil
	}
	set.Conjugate = supportBySearch(p, f, r)
	if f.ProjectDual != nil && f.DualGauge == nil {
		if f.ProjectDual(origin); vec.MaxAbs(p, origin) == 0 {
			set.ProjectDual = func(y []float64) { projectOnDualCone(p, f, y) }
		}
	}
	return set, nil
}

// levelSet starts the indicator of f ≤ r, for an f that is never below
// least. It has a Prox and a Conjugate only if r is infinite.
func levelSet(f *stdlib.Function, least, r float64) (*stdlib.Function, error) {
	if !(r >= least) || math.IsInf(r, -1) {
		return nil, fmt.Errorf("the set is empty: the function is never below %g, but its bound is %g; raise the bound", least, r)
	}
	set := &stdlib.Function{In: f.In, Convex: f.Convex, Monotone: f.Monotone, Increasing: f.Increasing, Lipschitz: math.Inf(1)}
	set.Name, set.Key = levelSetName(f, r)
	set.Gradient = func(dst, _ []float64) { clear(dst) }
	set.Violation = func(u []float64) (float64, float64) { return max(0, f.Value(u)-r), math.Abs(r) }
	set.Value = func(u []float64) float64 {
		if f.Value(u) <= r+stdlib.DomainSlack*math.Abs(r) {
			return 0
		}
		return math.Inf(1)
	}
	if math.IsInf(r, 1) {
		free := nothing(f.In)
		set.Value, set.Prox, set.Conjugate, set.ProjectDual = free.Value, free.Prox, free.Conjugate, free.ProjectDual
		set.Violation = func([]float64) (float64, float64) { return 0, 1 }
	}
	return set, nil
}

func levelSetName(f *stdlib.Function, r float64) (name, setKey string) {
	if f.Key != "" {
		setKey = key(f.Key+" <= ", r)
	}
	return fmt.Sprintf("%s <= %g", f.Name, r), setKey
}

// setLevelSet gives an f that is never below least a LevelSet. complete adds
// the projection and the support function, for a finite r ≥ least.
func setLevelSet(f *stdlib.Function, least float64, complete func(set *stdlib.Function, r float64)) {
	f.LevelSet = func(r float64) (*stdlib.Function, error) {
		set, err := levelSet(f, least, r)
		if err == nil && set.Prox == nil {
			complete(set, r)
		}
		return set, err
	}
}

// timesRadius returns r·gauge, which is infinite with gauge even if r is 0.
func timesRadius(r, gauge float64) float64 {
	if math.IsInf(gauge, 1) {
		return gauge
	}
	return r * gauge
}

// projectBySearch returns the projection onto f ≤ r. It is the prox of f at the
// least step for which the bound holds; the value there falls as the step grows.
func projectBySearch(p *pool.Pool, f *stdlib.Function, r float64) func(dst, v []float64, _ float64) {
	const leastStep, mostStep = 0x1p-1020, 0x1p1020
	return func(dst, v []float64, _ float64) {
		excess := f.Value(v) - r
		if excess <= 0 || !vec.AllFinite(p, v) {
			vec.Copy(p, dst, v)
			return
		}
		stored := 0.0
		room := func(step float64) float64 {
			stored = step
			f.Prox(dst, v, step)
			return r - f.Value(dst)
		}
		// The step that reaches r on the tangent at v is too short, if anything.
		hi := math.NaN()
		if f.Gradient != nil {
			f.Gradient(dst, v)
			slope := vec.Norm(p, dst)
			hi = excess / slope / slope
		}
		if !(hi >= leastStep && hi <= mostStep) {
			hi = min(max(vec.MaxAbs(p, v), leastStep), mostStep)
		}
		lo, below, above := 0.0, -excess, room(hi)
		for growth := 2.0; !(above >= 0); growth *= 2 {
			if hi == mostStep {
				return
			}
			lo, below, hi = hi, above, min(hi*growth, mostStep)
			above = room(hi)
		}
		if step := scalar.Crossing(lo, hi, below, above, 0x1p-46*math.Abs(r), room); step != stored {
			f.Prox(dst, v, step)
		}
	}
}

// supportBySearch returns the support function of f ≤ r, the least over s > 0 of
// s·(f*(y/s) + r). That is convex in s, and every s gives an upper bound.
func supportBySearch(p *pool.Pool, f *stdlib.Function, r float64) func(y []float64) float64 {
	var scaled scratch
	return func(y []float64) float64 {
		unit := vec.SumAbs(p, y)
		if f.DualGauge != nil {
			unit = f.DualGauge(y)
		}
		if unit == 0 {
			return 0
		}
		return leastOverOctaves(func(octaves float64) float64 {
			s := unit * math.Exp2(octaves)
			if !(s > 0x1p-1020 && s < 0x1p1020) || f.DualGauge != nil && s < unit {
				return math.Inf(1)
			}
			vec.Scale(p, scaled.sized(len(y)), 1/s, y)
			conjugate := f.Conjugate(scaled)
			rounding := 0x1p-50 * (math.Abs(conjugate) + math.Abs(r))
			return s * (conjugate + r + rounding)
		})
	}
}

// leastOverOctaves returns the least value of a unimodal h, by probes at 0 and
// at ± powers of 2, then golden sections about the best.
func leastOverOctaves(h func(x float64) float64) float64 {
	const section = 0.381966011250105
	best, least := 0.0, math.Inf(1)
	try := func(x float64) bool {
		value := h(x)
		if !(value < least) {
			return false
		}
		best, least = x, value
		return true
	}
	try(0)
	for x := 1.0; x <= 1024; x *= 2 {
		if grew := try(x); !try(-x) && !grew && !math.IsInf(least, 1) && math.Abs(best) < x {
			break
		}
	}
	reach := max(math.Abs(best), 1)
	for lo, hi := best-reach, best+reach; hi-lo > 1e-12*reach && !math.IsInf(least, 0); {
		x, old := best+section*(hi-best), best
		if best-lo > hi-best {
			x = best - section*(best-lo)
		}
		worse := x
		if try(x) {
			worse = old
		}
		if worse < best {
			lo = worse
		} else {
			hi = worse
		}
	}
	return least
}

// projectOnDualCone projects y onto the cone over the domain of f*, which holds
// 0. Seen from close enough to 0, the domain is that cone.
func projectOnDualCone(p *pool.Pool, f *stdlib.Function, y []float64) {
	const closeUp = 0x1p-600
	_, exponent := math.Frexp(vec.MaxAbs(p, y))
	vec.Scale(p, y, math.Ldexp(1, -exponent), y)
	vec.Scale(p, y, closeUp, y)
	f.ProjectDual(y)
	vec.Scale(p, y, 1/closeUp, y)
	vec.Scale(p, y, math.Ldexp(1, exponent), y)
}
