package function

import (
	"math"

	"github.com/prox/prox/internal/array"
	"github.com/prox/prox/internal/pool"
	"github.com/prox/prox/internal/vec"
	"github.com/prox/prox/stdlib"
	"github.com/prox/prox/stdlib/internal/scalar"
)

var _ = register(stdlib.Entry{
	Signature: "sqnorm(u, weights=1)",
	Formula:   "Σ w·|u|²",
	Help: "The squared Euclidean norm, without a factor ½. The weights are at least 0: " +
		"one number, or an array that broadcasts to the shape of u.",
	Examples: []string{"sqnorm(u)", "sqnorm(u, weights=2.5)", "sqnorm(u, weights=rand(shape(u), seed=1))"},
	Infer:    shapeOf("weights"),
	Build: func(c *stdlib.Call) stdlib.Value {
		u := c.Moduli("u")
		return c.Function(Squares(c.Pool(), u.Type(), c.Weights("weights", u.Type().Shape)), u)
	},
})

// Squares returns Σ w·|u|², for w ≥ 0 with one value or one per element.
func Squares(p *pool.Pool, t array.Type, weights []float64) *stdlib.Function {
	f := scalar.Sum(p, "sqnorm", t, weights, scalar.Formula{
		Radial:    true,
		Value:     func(_ int, a float64) float64 { return a * a },
		Conjugate: func(_ int, y float64) float64 { return y * y / 4 },
		DualHi:    math.Inf(1),
	})
	f.Key, f.Squares = key(f.Name, weights), weights
	f.Convex, f.Smooth, f.Lipschitz = true, true, 2*vec.MaxAbs(nil, weights)
	if t.Complex {
		setProx(p, f, operands{weights: weights}, shrinkPairs)
	} else {
		setProx(p, f, operands{weights: weights}, shrinkReals)
	}
	if len(weights) == 1 {
		setEqualSquares(p, f, weights[0])
	} else {
		setWeightedSquares(p, f, weights)
	}
	setLevelSet(f, 0, func(set *stdlib.Function, r float64) { ellipsoid(p, set, f, r) })
	return f
}

func shrinkReals(o operands, lo, hi int) {
	for i := lo; i < hi; i++ {
		o.dst[i] = o.src[i] / (1 + 2*o.stepAt(i)*stdlib.At(o.weights, i))
	}
}

func shrinkPairs(o operands, lo, hi int) {
	for i := lo; i < hi; i++ {
		factor := 1 / (1 + 2*o.stepAt(i)*stdlib.At(o.weights, i))
		o.dst[2*i], o.dst[2*i+1] = factor*o.src[2*i], factor*o.src[2*i+1]
	}
}

func setEqualSquares(p *pool.Pool, f *stdlib.Function, w float64) {
	f.Gradient = func(dst, u []float64) { vec.Scale(p, dst, 2*w, u) }
	f.Prox = func(dst, v []float64, t float64) { vec.Scale(p, dst, 1/(1+2*t*w), v) }
	if w == 0 {
		return
	}
	f.Value = func(u []float64) float64 {
		norm := vec.SumSquares(p, u)
		if norm > 0x1p-900 && norm <= math.MaxFloat64 {
			return w * norm
		}
		norm = vec.Norm(p, u)
		return w * norm * norm
	}
	f.Conjugate = func(y []float64) float64 {
		norm := vec.Norm(p, y)
		return norm / w * norm / 4
	}
}

func setWeightedSquares(p *pool.Pool, f *stdlib.Function, weights []float64) {
	doubled := make([]float64, f.In.Len())
	for i := range doubled {
		doubled[i] = 2 * weights[i/f.In.Width()]
	}
	f.Gradient = func(dst, u []float64) { vec.Mul(p, dst, doubled, u) }
	f.Value = func(u []float64) float64 {
		return pool.Sum(p, len(u), pool.Grain, operands{src: u, weights: doubled}, func(o operands, lo, hi int) float64 {
			total := 0.0
			for i := lo; i < hi; i++ {
				total += o.weights[i] * o.src[i] * o.src[i]
			}
			return total / 2
		})
	}
}

// ellipsoid completes the set Σ w·|u|² ≤ r, whose support function is 2√(r·f*).
func ellipsoid(p *pool.Pool, set, f *stdlib.Function, r float64) {
	set.ProjectDual = f.ProjectDual
	set.Conjugate = func(y []float64) float64 { return timesRadius(2*math.Sqrt(r), math.Sqrt(f.Conjugate(y))) }
	switch w := f.Squares; {
	case r == 0:
		set.Prox = func(dst, v []float64, _ float64) {
			copy(dst, v)
			keepFree(dst, w)
		}
	case len(w) == 1:
		radius := math.Sqrt(r) / math.Sqrt(w[0])
		set.Prox = func(dst, v []float64, _ float64) { vec.Scale(p, dst, min(1, radius/vec.Norm(p, v)), v) }
	default:
		set.Prox = projectBySearch(p, f, r)
	}
}

// keepFree zeroes the elements of u that have a weight.
func keepFree(u, weights []float64) {
	width := max(len(u)/len(weights), 1)
	for i := range u {
		if weights[i/width] > 0 {
			u[i] = 0
		}
	}
}
