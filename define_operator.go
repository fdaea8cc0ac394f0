package prox

import (
	"cmp"
	"errors"
	"fmt"
	"math"
	"slices"
	"sync"

	"github.com/prox/prox/internal/array"
	"github.com/prox/prox/internal/linear"
	"github.com/prox/prox/internal/vec"
	"github.com/prox/prox/stdlib"
	"github.com/prox/prox/stdlib/operator"
)

// Operator is a linear map B, which a program uses like a matrix: `B x`, `B(x)`
// and `B' r`. Its structure is found by experiment, so a circular blur is inverted
// by an FFT, as conv is. At its first use it must pass [CheckAdjoint].
type Operator struct {
	Name string
	// In and Out are the shapes of the operand and the result.
	In, Out []int
	// Complex says that both are complex. A real operand gets the imaginary part 0.
	Complex bool
	// Apply stores B src, and Adjoint stores Bᴴ src.
	Apply, Adjoint func(dst, src []float64)
}

func (o Operator) label() string { return fmt.Sprintf("operator %q", o.Name) }

func (o Operator) validate() error {
	if o.Apply == nil || o.Adjoint == nil {
		return errors.New("it needs both Apply and Adjoint")
	}
	return cmp.Or(checkName(o.Name), checkShape("In", o.In), checkShape("Out", o.Out))
}

func (o Operator) entry() *stdlib.Entry {
	k := o.operator()
	tested := sync.OnceValue(func() error { return dotTest(k, 1) })
	return &stdlib.Entry{
		Kind: stdlib.KindOperator, Signature: o.Name + "(u)",
		Infer: func(*stdlib.Call, []int) []int { return k.In.Shape },
		Build: func(c *stdlib.Call) stdlib.Value {
			u := operandOf(c, o.Name, o.Complex)
			if !slices.Equal(squeezed(u.Type().Shape), squeezed(k.In.Shape)) {
				c.Fail("u", "%s takes a %s, but this is a %s", o.Name, k.In, u.Type())
			}
			if err := tested(); err != nil {
				c.Fail("", "%v", blame(o, err))
			}
			if !u.Type().Equal(k.In) {
				u = c.Linear(operator.Reshape(c.Pool(), u.Type(), k.In.Shape), u)
			}
			return c.Linear(k, u)
		},
	}
}

// operandOf returns the call's u as the real or complex array that a definition takes.
func operandOf(c *stdlib.Call, name string, isComplex bool) stdlib.Expr {
	u := c.Expr("u")
	switch t := u.Type(); {
	case t.Complex && !isComplex:
		c.Fail("u", "%v", realOnly(name, t))
	case !t.Complex && isComplex:
		return c.Linear(operator.Complexify(c.Pool(), t), u)
	}
	return u
}

// squeezed returns shape without its axes of length 1.
func squeezed(shape []int) []int {
	return slices.DeleteFunc(slices.Clone(shape), func(n int) bool { return n == 1 })
}

// operator keeps no scratch space, so it can serve many problems.
func (o Operator) operator() *stdlib.Operator {
	cleared := func(callback func(dst, src []float64)) func(dst, src []float64) {
		return func(dst, src []float64) {
			clear(dst)
			callback(dst, src)
		}
	}
	k := &stdlib.Operator{
		Name: o.Name, Key: "defined " + o.Name, Apply: cleared(o.Apply), Adjoint: cleared(o.Adjoint),
		In:  array.Type{Shape: slices.Clone(o.In), Complex: o.Complex},
		Out: array.Type{Shape: slices.Clone(o.Out), Complex: o.Complex},
	}
	k.Norm = sync.OnceValue(func() float64 { return powerNorm(k) })
	for axis := range o.In {
		k.Fourier, k.Cosine = append(k.Fourier, axis), append(k.Cosine, axis)
	}
	return k
}

// powerNorm returns ‖K‖₂ by power iteration, which approaches it from below, and
// a margin. The count of steps grows with log n, as the share of the leading
// direction in a random start falls (Kuczyński and Woźniakowski, 1992).
func powerNorm(k *stdlib.Operator) float64 {
	const margin = 1.1
	v, image := linear.Noise(k.In.Len(), 1), make([]float64, k.Out.Len())
	normalise := func(x []float64) float64 {
		norm := vec.Norm(nil, x)
		if norm > 0 {
			vec.Scale(nil, x, 1/norm, x)
		}
		return norm
	}
	norm := normalise(v)
	for range 10 + int(2*math.Log(float64(len(v)))) {
		k.Apply(image, v)
		normalise(image)
		k.Adjoint(v, image)
		norm = normalise(v)
	}
	return margin * norm
}
