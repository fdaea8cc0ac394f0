package function

import (
	"math"

	"github.com/prox/prox/internal/pool"
	"github.com/prox/prox/internal/vec"
	"github.com/prox/prox/stdlib"
	"github.com/prox/prox/stdlib/internal/scalar"
	"github.com/prox/prox/stdlib/operator"
)

var _ = register(stdlib.Entry{
	Signature: "good_roughness(u, beta=0.1)",
	Formula:   "Σ ‖grad(u)‖² / √(|u|² + β)",
	Help: "Good's roughness (Verveer, Gemkow and Jovin, 1999), which smooths dim regions more than bright ones. " +
		"It is smooth but not convex, and has no prox.",
	Examples: []string{"good_roughness(u)", "good_roughness(u, beta=2)"},
	Build: func(c *stdlib.Call) stdlib.Value {
		u, p, beta := gridOperand(c), c.Pool(), c.Positive("beta")
		t := u.Type()
		r := &roughness{grad: operator.Gradient(p, t, nil, false), floor: math.Sqrt(beta)}
		grain := max(pool.Grain/t.Rank(), 1)
		return c.Function(&stdlib.Function{
			Name: "good_roughness", Key: key("good_roughness", beta), In: t, Smooth: true, Lipschitz: math.Inf(1),
			Value: func(u []float64) float64 {
				r.load(u)
				return pool.Sum(p, t.Size(), grain, r, (*roughness).value)
			},
			Gradient: func(dst, u []float64) {
				r.load(u)
				r.direct.sized(len(u))
				pool.For(p, t.Size(), grain, r, (*roughness).partials)
				r.grad.Adjoint(dst, r.slopes)
				vec.Add(p, dst, dst, r.direct)
			},
		}, u)
	},
})

// roughness holds Good's roughness at the point u.
type roughness struct {
	grad           *stdlib.Operator
	floor          float64 // √β
	u              []float64
	slopes, direct scratch
}

func (r *roughness) load(u []float64) {
	r.u = u
	r.grad.Apply(r.slopes.sized(r.grad.Out.Len()), u)
}

// at returns h = √(|u|² + β) and ‖grad(u)‖²/h² at element i.
func (r *roughness) at(i int) (h, squares float64) {
	width := r.grad.In.Width()
	h = r.floor
	for _, x := range r.u[i*width : (i+1)*width] {
		h = scalar.Abs(h, x)
	}
	for j := i * width; j < (i+1)*width; j++ {
		for k := j; k < len(r.slopes); k += len(r.u) {
			slope := r.slopes[k] / h
			squares += slope * slope
		}
	}
	return h, squares
}

func (r *roughness) value(lo, hi int) float64 {
	total := 0.0
	for i := lo; i < hi; i++ {
		h, squares := r.at(i)
		total += h * squares
	}
	return total
}

// partials stores the derivatives with respect to u in the denominator and,
// over the differences, those with respect to them.
func (r *roughness) partials(lo, hi int) {
	width := r.grad.In.Width()
	for i := lo; i < hi; i++ {
		h, squares := r.at(i)
		for j := i * width; j < (i+1)*width; j++ {
			r.direct[j] = -squares * (r.u[j] / h)
			for k := j; k < len(r.slopes); k += len(r.u) {
				r.slopes[k] *= 2 / h
			}
		}
	}
}
