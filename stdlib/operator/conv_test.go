package operator

import (
	"fmt"
	"math"
	"slices"
	"testing"

	"github.com/prox/prox/internal/array"
	"github.com/prox/prox/internal/stdlibtest"
	"github.com/prox/prox/stdlib"
)

var boundaries = []string{"circular", "zero", "reflect"}

// continued steps a position back into [0, n), or leaves it outside for zero.
func continued(edge string, i, n int) int {
	for edge != "zero" && (i < 0 || i >= n) {
		switch {
		case edge == "circular" && i < 0:
			i += n
		case edge == "circular":
			i -= n
		case i < 0:
			i = -1 - i
		default:
			i = 2*n - 1 - i
		}
	}
	return i
}

func naiveConv(k, u *array.Array, edge string) *array.Array {
	taps := indices(k.Shape)
	return tabulate(array.Type{Shape: u.Shape, Complex: k.Complex || u.Complex}, func(index []int) (sum complex128) {
		from := slices.Clone(index)
		for _, tap := range taps {
			for axis, j := range tap {
				from[axis] = continued(edge, index[axis]-j+k.Shape[axis]/2, u.Shape[axis])
			}
			sum += at(k, tap...) * at(u, from...)
		}
		return sum
	})
}

// eachConvolution calls check for each kernel type that suits each type, and each boundary.
func eachConvolution(t *testing.T, kernels, types []array.Type, check func(t *testing.T, k, u *array.Array, edge string)) {
	for _, in := range types {
		for _, kernel := range kernels {
			for _, edge := range boundaries {
				if kernel.Rank() <= in.Rank() {
					t.Run(fmt.Sprint(kernel, in, edge), func(t *testing.T) { check(t, random(kernel, 10), random(in, 11), edge) })
				}
			}
		}
	}
}

func smallKernels() []array.Type {
	return bothFields([]int{1}, []int{2}, []int{5}, []int{16}, []int{3, 3}, []int{1, 4}, []int{4, 1}, []int{11, 14}, []int{2, 3, 4})
}

func TestConvInEachArgument(t *testing.T) {
	eachConvolution(t, smallKernels(), smallTypes(), func(t *testing.T, k, u *array.Array, edge string) {
		want := naiveConv(k, u, edge)
		for _, open := range [][2]bool{{false, true}, {true, false}, {true, true}} {
			args := stdlib.Args{"k": &stdlibtest.Expr{Value: k, Variable: open[0]}, "u": &stdlibtest.Expr{Value: u, Variable: open[1]}, "boundary": edge}
			if b := checkEntry(t, "conv", args, want); (len(b.Mappings) > 0) != (open[0] && open[1]) {
				t.Errorf("with unknowns %v, %d mappings were built", open, len(b.Mappings))
			}
		}
	})
}

// separable returns an outer product of the given shape.
func separable(shape ...int) *array.Array {
	return tabulate(array.Real(shape...), func(index []int) complex128 {
		product := 1.0
		for axis, i := range index {
			product *= math.Sin(float64(1 + axis + 2*i))
		}
		return complex(product, 0)
	})
}

func TestConvByEachMethod(t *testing.T) {
	p := workers(t)
	check := func(t *testing.T, k, u *array.Array, edge string) {
		if k.Complex {
			return
		}
		cv, product := convolution{p, k.Shape, u.Type, boundary(edge)}, separable(k.Shape...)
		try := func(method string, op *stdlib.Operator, k *array.Array) {
			op.Name, op.Norm = method, bound(cv.norm(k))
			checkClose(t, method, run(t, op.Apply, op.Out, u), naiveConv(k, u, edge))
			checkContract(t, op)
		}
		try("direct", cv.direct(k), k)
		try("filtered", cv.filtered(k), k)
		try("separated", cv.direct(separate(product)...), product)
	}
	eachConvolution(t, smallKernels(), smallTypes(), check)
	eachConvolution(t, []array.Type{array.Real(4), array.Real(3, 4), array.Real(2, 2, 3)}, largeTypes(), check)
}

func TestSeparateRefusesANearMiss(t *testing.T) {
	k := separable(5, 4)
	k.Data[7] += 1e-12
	if separate(k) != nil || separate(array.New(k.Type)) != nil {
		t.Error("a kernel that is no outer product, or is 0, was separated")
	}
}

func TestBlurHasNormOne(t *testing.T) {
	for _, edge := range boundaries {
		cv := convolution{nil, []int{3}, array.Real(9, 2), boundary(edge)}
		if norm := cv.withKernel([]float64{0.25, 0.5, 0.25}, false).Norm(); math.Abs(norm-1) > 1e-12 {
			t.Errorf("%s: Norm is %g", edge, norm)
		}
	}
}

func TestConvTakesAColumnAsAVector(t *testing.T) {
	k, u := random(array.Real(3, 1), 1), unknown(array.Real(6))
	checkEntry(t, "conv", stdlib.Args{"k": stdlibtest.Constant(k), "u": u}, naiveConv(array.Vector(k.Data...), u.Value, "circular"))
}
