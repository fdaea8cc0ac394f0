package function

import (
	"math"

	"gonum.org/v1/gonum/floats"

	"github.com/prox/prox/internal/array"
	"github.com/prox/prox/internal/pool"
	"github.com/prox/prox/internal/vec"
	"github.com/prox/prox/stdlib"
)

var _ = register(stdlib.Entry{
	Signature: "prox_average(f..., weights=none, no_inf_eval=true)",
	Formula:   "Σ wᵢ·fᵢ / Σ wᵢ, with the mean of the proxes as its prox",
	Help: "A weighted mean of expressions in one unknown, each with a prox (Yu, 2013). The mean of the proxes is " +
		"close to the true prox only for small steps, so a solver ends at a fixed point and not at the optimum. " +
		"The weights are equal unless given. With no_inf_eval, infinite terms are left out of the value.",
	Examples: []string{
		"prox_average(l1(u), l2(u))", "prox_average(l1(u), sqnorm(u), linf(u), weights=[1, 2, 5])",
		"prox_average(l1(u), indicator(u, nonneg))", "prox_average(l1(u), indicator(u, nonneg), no_inf_eval=false)",
	},
	Build: func(c *stdlib.Call) stdlib.Value {
		exprs := c.Exprs("f")
		weights := one
		if c.Given("weights") {
			weights = c.Weights("weights", []int{len(exprs)})
		}
		terms, x := constantTerms(c, exprs)
		if terms == nil {
			terms, x = proximable(c, exprs...)
		}
		a, total := &average{pool: c.Pool(), skipInfinite: c.Bool("no_inf_eval")}, 0.0
		for i, term := range terms {
			if w := stdlib.At(weights, i); w > 0 {
				a.terms, a.weights, total = append(a.terms, term), append(a.weights, w), total+w
			}
		}
		if total == 0 {
			c.Fail("weights", "the weights are all 0; make at least one positive")
		}
		floats.Scale(1/total, a.weights)
		return c.Function(a.function(x.Type()), x)
	},
})

// constantTerms returns numbers as functions of a dummy, so that a mean of values
// can be evaluated. It returns nil if a term depends on an unknown.
func constantTerms(c *stdlib.Call, exprs []stdlib.Expr) (terms []*stdlib.Function, dummy stdlib.Expr) {
	for _, e := range exprs {
		value := e.Constant()
		if value == nil || value.Len() != 1 {
			return nil, nil
		}
		terms = append(terms, &stdlib.Function{Value: func([]float64) float64 { return value.Dense().Data[0] }})
	}
	return terms, c.Literal(array.Scalar(0))
}

// average is a mean of functions, with weights that sum to 1.
type average struct {
	pool         *pool.Pool
	terms        []*stdlib.Function
	weights      []float64
	skipInfinite bool
	space        scratch
}

// function returns the mean, with each method that all of the terms have.
func (a *average) function(t array.Type) *stdlib.Function {
	f := convex("prox_average", t)
	f.Approximate, f.Value, f.Gradient, f.Prox = true, a.value, a.gradient, a.prox
	for _, term := range a.terms {
		// A term that drops to 0 outside its domain is not convex.
		f.Convex = f.Convex && term.Convex && (!a.skipInfinite || term.Interior == nil)
		if term.Value == nil {
			f.Value = nil
		}
		if term.Value == nil || term.Gradient == nil {
			f.Gradient = nil
		}
		if term.Adapt != nil {
			f.Adapt = a.adapt
		}
	}
	return f
}

func (a *average) skips(value float64) bool { return a.skipInfinite && math.IsInf(value, 0) }

func (a *average) value(u []float64) float64 {
	total := 0.0
	for i, term := range a.terms {
		if value := term.Value(u); !a.skips(value) {
			total += a.weights[i] * value
		}
	}
	return total
}

func (a *average) gradient(dst, u []float64) {
	clear(dst)
	for i, term := range a.terms {
		if !a.skips(term.Value(u)) {
			term.Gradient(a.space.sized(len(u)), u)
			vec.AddScaled(a.pool, dst, dst, a.weights[i], a.space)
		}
	}
}

func (a *average) prox(dst, v []float64, t float64) {
	clear(dst)
	for i, term := range a.terms {
		term.Prox(a.space.sized(len(v)), v, t)
		vec.AddScaled(a.pool, dst, dst, a.weights[i], a.space)
	}
}

func (a *average) adapt(u []float64) float64 {
	change := 0.0
	for _, term := range a.terms {
		if term.Adapt != nil {
			change = max(change, term.Adapt(u))
		}
	}
	return change
}
