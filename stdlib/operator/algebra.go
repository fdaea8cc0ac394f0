package operator

import (
	"fmt"
	"slices"
	"sync"

	"github.com/prox/prox/internal/pool"
	"github.com/prox/prox/stdlib"
)

// AdjointOf returns Kᴴ. It shares K's scratch space.
func AdjointOf(op *stdlib.Operator) *stdlib.Operator {
	adjoint := &stdlib.Operator{
		Name: op.Name + "'", In: op.Out, Out: op.In,
		Apply: op.Adjoint, Adjoint: op.Apply, Norm: op.Norm,
		Traits: stdlib.Traits{Diagonal: op.Diagonal},
	}
	if op.Key != "" {
		// The adjoint's own operand type does not determine its result's.
		adjoint.Key = fmt.Sprintf("(%s on %s)'", op.Key, op.In)
	}
	if slices.Equal(op.In.Shape, op.Out.Shape) {
		adjoint.Fourier, adjoint.Cosine = op.Fourier, op.Cosine
	}
	if op.Matrix != nil {
		adjoint.Matrix = AdjointMatrix(op.Matrix)
	}
	return adjoint
}

// compose returns outer∘inner, without a name or traits.
func compose(outer, inner *stdlib.Operator) *stdlib.Operator {
	middle := scratch(inner.Out.Len())
	return &stdlib.Operator{
		In: inner.In, Out: outer.Out,
		Apply: func(dst, src []float64) {
			inner.Apply(middle(), src)
			outer.Apply(dst, middle())
		},
		Adjoint: func(dst, src []float64) {
			outer.Adjoint(middle(), src)
			inner.Adjoint(dst, middle())
		},
		Norm: func() float64 { return outer.Norm() * inner.Norm() },
	}
}

// named gives op its name and the key that follows from its options.
func named(op *stdlib.Operator, name string, options ...any) *stdlib.Operator {
	op.Name, op.Key = name, name
	if len(options) > 0 {
		op.Key += fmt.Sprintf("%v", options)
	}
	return op
}

// bound is the Norm of an operator whose bound is known.
func bound(norm float64) func() float64 { return func() float64 { return norm } }

// scratch returns a buffer of n values that is allocated at first use.
func scratch(n int) func() []float64 {
	return sync.OnceValue(func() []float64 { return make([]float64, n) })
}

// perWorker is scratch space for the bodies of pool.ForWorker.
type perWorker [][]float64

// reserve makes room for n values on each of p's threads, whose number can change.
func (s *perWorker) reserve(p *pool.Pool, n int) {
	for len(*s) < p.Threads() {
		*s = append(*s, make([]float64, n))
	}
}
