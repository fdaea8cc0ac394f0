package operator

import (
	"math/cmplx"
	"slices"
	"testing"

	"github.com/prox/prox/internal/array"
	"github.com/prox/prox/internal/stdlibtest"
	"github.com/prox/prox/internal/vec"
	"github.com/prox/prox/stdlib"
)

func TestScaleAndMultiply(t *testing.T) {
	p := workers(t)
	for _, in := range smallTypes() {
		checkOperator(t, Scale(p, in, -3), in, func(u *array.Array, i []int) complex128 { return -3 * at(u, i...) })
		for _, weights := range bothFields(nil, in.Shape) {
			if w := random(weights, 8); in.Complex || !w.Complex {
				checkOperator(t, Multiply(p, in, w), in, func(u *array.Array, i []int) complex128 {
					return at(w, i[:w.Rank()]...) * at(u, i...)
				})
			}
		}
	}
}

func TestComplexParts(t *testing.T) {
	for _, in := range append(smallTypes(), largeTypes()[3]) {
		u, reals := unknown(in), array.Real(in.Shape...)
		checkEntry(t, "real", stdlib.Args{"u": u}, tabulate(reals, func(i []int) complex128 { return at(u.Value, i...) }))
		checkEntry(t, "imag", stdlib.Args{"u": u}, tabulate(reals, func(i []int) complex128 { return -1i * at(u.Value, i...) }))
		checkEntry(t, "conj", stdlib.Args{"u": u}, tabulate(in, func(i []int) complex128 { return cmplx.Conj(at(u.Value, i...)) }))
		checkOperator(t, Complexify(nil, in), array.Type{Shape: in.Shape, Complex: true}, func(u *array.Array, i []int) complex128 {
			return at(u, i...)
		})
	}
}

func TestSumAndMean(t *testing.T) {
	for _, in := range slices.Concat(smallTypes(), largeTypes()) {
		u := unknown(in)
		for _, axes := range axisChoices(in) {
			kept := func(index []int) (rest []int) {
				for axis, i := range index {
					if !slices.Contains(axes, axis) {
						rest = append(rest, i)
					}
				}
				return rest
			}
			sums := map[[3]int]complex128{}
			key := func(index []int) [3]int { return [3]int(append(index, 0, 0, 0)) }
			for _, index := range indices(in.Shape) {
				sums[key(kept(index))] += at(u.Value, index...)
			}
			want := tabulate(in.WithShape(kept(in.Shape)...), func(i []int) complex128 { return sums[key(i)] })
			args := stdlib.Args{"u": u, "axis": ints(axes...)}
			checkEntry(t, "sum", args, want)
			vec.Scale(nil, want.Data, float64(want.Size())/float64(in.Size()), want.Data)
			checkEntry(t, "mean", args, want)
		}
	}
	checkEntry(t, "sum", stdlib.Args{"u": number(3)}, array.Scalar(3))
}

// axisChoices returns every non-empty set of axes.
func axisChoices(t array.Type) [][]int {
	var choices [][]int
	for set := 1; set < 1<<t.Rank(); set++ {
		choices = append(choices, slices.DeleteFunc(allAxes(t.Rank()), func(axis int) bool { return set>>axis&1 == 0 }))
	}
	return choices
}

func TestDot(t *testing.T) {
	for _, in := range smallTypes() {
		u := unknown(in)
		for _, other := range bothFields(nil, in.Shape) {
			c, sum := random(other, 9), 0i
			for _, i := range indices(in.Shape) {
				sum += cmplx.Conj(at(c, i[:c.Rank()]...)) * at(u.Value, i...)
			}
			want := array.Scalar(real(sum))
			checkEntry(t, "dot", stdlib.Args{"c": stdlibtest.Constant(c), "u": u}, want)
			checkEntry(t, "dot", stdlib.Args{"c": u, "u": stdlibtest.Constant(c)}, want)
			checkEntry(t, "dot", stdlib.Args{"c": stdlibtest.Constant(c), "u": stdlibtest.Constant(u.Value)}, want)
			if c.Rank() > 0 {
				checkEntry(t, "dot", stdlib.Args{"c": stdlibtest.Unknown(c), "u": u}, want)
			}
		}
		checkOperator(t, Dot(nil, in, array.Scalar(-2)), array.Real(), func(u *array.Array, _ []int) (sum complex128) {
			for _, i := range indices(in.Shape) {
				sum -= 2 * at(u, i...)
			}
			return sum
		})
	}
}

func TestTrace(t *testing.T) {
	for _, in := range bothFields([]int{1, 1}, []int{5, 5}) {
		u := unknown(in)
		checkEntry(t, "trace", stdlib.Args{"U": u}, tabulate(in.WithShape(), func([]int) (sum complex128) {
			for i := range in.Shape[0] {
				sum += at(u.Value, i, i)
			}
			return sum
		}))
	}
}

func TestCumsum(t *testing.T) {
	for _, in := range smallTypes() {
		u := unknown(in)
		for axis := range in.Rank() {
			checkEntry(t, "cumsum", stdlib.Args{"u": u, "axis": ints(axis)}, tabulate(in, func(i []int) (sum complex128) {
				for j := range i[axis] + 1 {
					sum += at(u.Value, with(i, axis, j)...)
				}
				return sum
			}))
		}
	}
}
