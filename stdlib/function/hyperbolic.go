package function

import (
	"math"

	"github.com/prox/prox/internal/array"
	"github.com/prox/prox/stdlib"
	"github.com/prox/prox/stdlib/internal/scalar"
)

var _ = register(stdlib.Entry{
	Signature: "hyperbolic(u, eps=1e-3, axis=none, weights=1)",
	Formula:   "Σ w·√(Σ_axis |u|² + ε²) − Σ ε",
	Help: "A smooth stand-in for l1 or, with axis, for l21; hyperbolic(grad(x), axis=0) is smoothed total variation. " +
		"The outer sums run over the groups. eps and weights are numbers, or arrays with the shape of u less axis.",
	Examples: []string{
		"hyperbolic(u)", "hyperbolic(u, eps=0.5, axis=0)", "hyperbolic(u, eps=0.2, axis=[0, 2], weights=3)",
		"hyperbolic(u, eps=0.1 + rand(shape(u), seed=1), weights=rand(shape(u), seed=2))",
	},
	Infer: func(c *stdlib.Call, out []int) []int {
		if c.Given("axis") {
			return nil
		}
		return shapeOf("eps", "weights")(c, out)
	},
	Build: func(c *stdlib.Call) stdlib.Value {
		u := filled(c, "u", c.Moduli("u"))
		if !c.Given("axis") {
			return c.Function(hyperbolic(c, u.Type(), nil), u)
		}
		axes := c.Axes("axis", u.Type())
		g, shape := groupsAlong(u.Type(), axes)
		return c.Function(spectral(c.Pool(), u.Type(), g, hyperbolic(c, array.Real(shape...), axes)), u)
	},
})

// hyperbolic sums w·(√(a² + ε²) − ε), which does not cancel, and adds Σ (w−1)·ε.
func hyperbolic(c *stdlib.Call, t array.Type, axes []int) *stdlib.Function {
	eps, weights := positives(c, "eps", t.Shape), c.Weights("weights", t.Shape)
	f := scalar.Sum(c.Pool(), "hyperbolic", t, weights, scalar.Formula{
		Radial: true,
		Value: func(i int, a float64) float64 {
			ε := stdlib.At(eps, i)
			return a / (scalar.Abs(a, ε) + ε) * a
		},
		Derivative: func(i int, a float64) float64 { return a / scalar.Abs(a, stdlib.At(eps, i)) },
		Prox:       func(i int, a, t float64) float64 { return hyperbolicProx(a, t, stdlib.At(eps, i)) },
		Conjugate: func(i int, y float64) float64 {
			return stdlib.At(eps, i) * y * y / (1 + math.Sqrt((1-y)*(1+y)))
		},
		DualHi: 1,
	})
	f.Key, f.Convex, f.Smooth, f.Lipschitz = key(f.Name, eps, weights, axes), true, true, 0
	offset := 0.0
	for i := range t.Size() {
		w, ε := stdlib.At(weights, i), stdlib.At(eps, i)
		offset, f.Lipschitz = offset+(w-1)*ε, max(f.Lipschitz, w/ε)
	}
	value, conjugate := f.Value, f.Conjugate
	f.Value = func(u []float64) float64 { return value(u) + offset }
	f.Conjugate = func(y []float64) float64 { return conjugate(y) - offset }
	return f
}

// hyperbolicProx solves x + t·x/√(x² + ε²) = a.
func hyperbolicProx(a, t, ε float64) float64 {
	least := max(a-t, a/(1+t/ε))
	return scalar.Root(0, a, least, func(x float64) (float64, float64) {
		h := scalar.Abs(x, ε)
		slope := 1 + t/h*(ε/h)*(ε/h)
		if x > ε {
			return x + (t - a) - t*(ε/h)*(ε/(h+x)), slope
		}
		return x - a + t*(x/h), slope
	})
}
