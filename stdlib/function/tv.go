package function

import (
	"github.com/prox/prox/internal/pool"
	"github.com/prox/prox/internal/vec"
	"github.com/prox/prox/stdlib"
	"github.com/prox/prox/stdlib/operator"
)

var _ = register(stdlib.Entry{
	Signature: "tv(u, iso=true, circular=false, axes=all, approx=false)",
	Formula:   "l21(grad(u)), or l1(grad(u)) if not iso",
	Help: "Total variation, which favours flat regions with sharp edges. circular and axes are those of grad; " +
		"give axes=[0, 1] to treat the channels of a colour image apart. With approx=true the prox is replaced by " +
		"one pass of Haar shrinkage (Kamilov, 2017), which is close only for small steps, so a solver ends at a " +
		"fixed point and not at the optimum.",
	Examples: []string{
		"tv(u)", "tv(u, iso=false)", "tv(u, circular=true)", "tv(u, axes=0)",
		"tv(u, approx=true)", "tv(u, iso=false, circular=true, approx=true)",
	},
	Build: func(c *stdlib.Call) stdlib.Value {
		u, p := gridOperand(c), c.Pool()
		axes, iso, circular := c.Axes("axes", u.Type()), c.Bool("iso"), c.Bool("circular")
		grad := operator.Gradient(p, u.Type(), axes, circular)
		norm := Absolutes(p, grad.Out, one)
		if iso && len(axes) > 1 {
			norm = mixedNorm(p, grad.Out, []int{0})
		}
		if !c.Bool("approx") {
			return c.Function(norm, c.Linear(grad, u))
		}
		f := haarVariation(p, norm, grad, len(axes))
		f.Key = key(f.Name, iso, circular, axes, "approx")
		return c.Function(f, u)
	},
})

// haarVariation returns norm(D u), for differences D along d axes. Its Prox is
// the mean over 2d shifted Haar transforms of shrinking the details D v/√2 by
// 2√2·d·t. That is v − t·Dᴴ P(D v/(4dt)), where P projects onto the dual ball.
func haarVariation(p *pool.Pool, norm *stdlib.Function, grad *stdlib.Operator, d int) *stdlib.Function {
	var details, slopes scratch
	differences := func(u []float64) []float64 {
		grad.Apply(details.sized(grad.Out.Len()), u)
		return details
	}
	f := convex("tv", grad.In)
	f.Approximate = true
	f.Value = func(u []float64) float64 { return norm.Value(differences(u)) }
	f.Gradient = func(dst, u []float64) {
		norm.Gradient(slopes.sized(grad.Out.Len()), differences(u))
		grad.Adjoint(dst, slopes)
	}
	f.Prox = func(dst, v []float64, t float64) {
		dual := differences(v)
		vec.Scale(p, dual, 1/(4*float64(d)*t), dual)
		norm.ProjectDual(dual)
		grad.Adjoint(dst, dual)
		vec.AddScaled(p, dst, v, -t, dst)
	}
	return f
}
