package operator

import (
	"sync"

	"github.com/prox/prox/internal/array"
	"github.com/prox/prox/stdlib"
)

// transform is a plan for an invertible transform.
type transform interface {
	Forward(dst, src []float64)
	Inverse(dst, src []float64)
}

// unitary returns the operator of a unitary transform, which is planned at first use.
func unitary(in array.Type, newPlan func() transform) *stdlib.Operator {
	plan := sync.OnceValue(newPlan)
	return &stdlib.Operator{
		In: in, Out: in, Norm: bound(1),
		Apply:   func(dst, src []float64) { plan().Forward(dst, src) },
		Adjoint: func(dst, src []float64) { plan().Inverse(dst, src) },
	}
}

// inverse returns the inverse of a unitary operator, whose name gains an i.
func inverse(op *stdlib.Operator) *stdlib.Operator {
	adjoint := AdjointOf(op)
	adjoint.Name, adjoint.Key = "i"+op.Name, "i"+op.Key
	return adjoint
}
