package function

import (
	"math"

	"github.com/prox/prox/internal/array"
	"github.com/prox/prox/stdlib"
)

// unitBall is the conjugate of a norm at a point whose dual norm is gauge.
func unitBall(gauge float64) float64 {
	if gauge <= 1+stdlib.DomainSlack {
		return 0
	}
	return math.Inf(1)
}

// setDualNorm gives the norm f the methods that follow from its dual norm.
func setDualNorm(f *stdlib.Function, dualNorm func(y []float64) float64) {
	f.DualGauge = dualNorm
	f.Conjugate = func(y []float64) float64 { return unitBall(dualNorm(y)) }
}

// convex returns a convex function that is not smooth, as yet without methods.
func convex(name string, t array.Type) *stdlib.Function {
	return &stdlib.Function{Name: name, In: t, Convex: true, Lipschitz: math.Inf(1)}
}

// derived starts a function that is made from inner, and is convex or monotone if
// that is.
func derived(name string, inner *stdlib.Function, options ...any) *stdlib.Function {
	f := &stdlib.Function{Name: name, In: inner.In, Convex: inner.Convex, Monotone: inner.Monotone, Lipschitz: math.Inf(1)}
	if inner.Key != "" {
		f.Key = key(name, inner.Key, options)
	}
	return f
}
