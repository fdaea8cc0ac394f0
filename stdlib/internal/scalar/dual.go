package scalar

import (
	"math"
	"slices"

	"github.com/prox/prox/internal/pool"
	"github.com/prox/prox/internal/vec"
	"github.com/prox/prox/stdlib"
)

// Slack returns how far rounding may have moved an element of x.
func Slack(p *pool.Pool, x []float64) float64 {
	largest := vec.MaxAbs(p, x)
	if largest <= math.MaxFloat64 {
		return stdlib.DomainSlack * largest
	}
	return 0
}

// addDual sets the methods that rest on (w·φ(·/s))*(y) = w·φ*(s·y/w).
func (s *terms) addDual(p *pool.Pool, f *stdlib.Function) {
	n, free := f.In.Size(), slices.Contains(s.weights, 0)
	f.Conjugate = func(y []float64) float64 {
		o := pass{terms: s, src: y}
		if free || s.DualLo == 0 || s.DualHi == 0 {
			o.slack = Slack(p, y)
		}
		return pool.Sum(p, n, Grain, o, pass.conjugate)
	}
	hasLo, hasHi := !math.IsInf(s.DualLo, 0), !math.IsInf(s.DualHi, 0)
	if free || hasLo || hasHi {
		f.ProjectDual = func(y []float64) {
			pool.For(p, n, Grain, pass{terms: s, dst: y, src: y}, pass.projectDual)
		}
	}
	if !free && hasLo && hasHi && s.DualLo < 0 && s.DualHi > 0 {
		f.DualGauge = func(y []float64) float64 {
			return pool.Max(p, n, Grain, pass{terms: s, src: y}, pass.dualGauge)
		}
	}
}

func (o pass) conjugate(lo, hi int) float64 {
	total := 0.0
	for i := lo; i < hi; i++ {
		w, y := stdlib.At(o.weights, i), o.load(i)
		if w == 0 {
			if !(math.Abs(y) <= o.slack) {
				return math.Inf(1)
			}
			continue
		}
		y = y * o.scale(i) / w
		if y < o.DualLo || y > o.DualHi || math.IsNaN(y) {
			inside := min(max(y, o.DualLo), o.DualHi)
			slack := stdlib.DomainSlack * math.Abs(inside)
			if inside == 0 {
				slack = o.slack * o.scale(i) / w
			}
			if !(math.Abs(y-inside) <= slack) {
				return math.Inf(1)
			}
			y = inside
		}
		total += w * o.Conjugate(i, y)
	}
	return total
}

func (o pass) projectDual(lo, hi int) {
	for i := lo; i < hi; i++ {
		y, inside := o.load(i), 0.0
		if w := stdlib.At(o.weights, i) / o.scale(i); w != 0 {
			inside = min(max(y, w*o.DualLo), w*o.DualHi)
		}
		o.store(i, y, inside)
	}
}

func (o pass) dualGauge(lo, hi int) float64 {
	gauge := 0.0
	for i := lo; i < hi; i++ {
		y := o.load(i) * o.scale(i) / stdlib.At(o.weights, i)
		gauge = max(gauge, y/o.DualHi, y/o.DualLo)
	}
	return gauge
}
