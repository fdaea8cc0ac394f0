package operator

import (
	"slices"
	"testing"

	"github.com/prox/prox/internal/array"
	"github.com/prox/prox/stdlib"
)

// naiveDifference returns the forward differences of u along each of axes in turn.
func naiveDifference(u *array.Array, index []int, circular bool, axes ...int) complex128 {
	if len(axes) == 0 {
		return at(u, index...)
	}
	axis, reached := axes[0], slices.Clone(index)
	for _, a := range axes {
		if reached[a]++; reached[a] == u.Shape[a] && !circular {
			return 0
		}
	}
	next := with(index, axis, (index[axis]+1)%u.Shape[axis])
	return naiveDifference(u, next, circular, axes[1:]...) - naiveDifference(u, index, circular, axes[1:]...)
}

func TestGrad(t *testing.T) {
	for _, in := range slices.Concat(smallTypes(), largeTypes()) {
		u, choices := unknown(in), axisChoices(in)
		if in.Size() > 1000 {
			choices = choices[len(choices)-1:]
		}
		for _, axes := range choices {
			for _, circular := range []bool{false, true} {
				want := tabulate(in.WithShape(append([]int{len(axes)}, in.Shape...)...), func(i []int) complex128 {
					return naiveDifference(u.Value, i[1:], circular, axes[i[0]])
				})
				op := checkEntry(t, "grad", stdlib.Args{"u": u, "axes": ints(axes...), "circular": circular}, want).Operators[0]
				proposed := map[bool][]int{false: op.Cosine, true: op.Fourier}[circular]
				if !slices.Equal(proposed, axes) || op.FirstDifference != (!circular && in.Rank() == 1 && !in.Complex) {
					t.Errorf("%s on a %s has the traits %+v", op.Key, in, op.Traits)
				}
			}
		}
	}
}

func TestDiff(t *testing.T) {
	for _, in := range append(smallTypes(), largeTypes()[:2]...) {
		u := unknown(in)
		for axis, n := range in.Shape {
			for order := range min(n, 4) {
				want := tabulate(in.WithShape(with(in.Shape, axis, n-order)...), func(i []int) complex128 {
					return naiveDifference(u.Value, i, false, slices.Repeat([]int{axis}, order)...)
				})
				checkEntry(t, "diff", stdlib.Args{"u": u, "order": ints(order), "axis": ints(axis)}, want)
			}
		}
	}
}

func TestHessian(t *testing.T) {
	packed := [][][]int{1: {{0, 0}}, 2: {{0, 0}, {0, 1}, {1, 1}}, 3: {{0, 0}, {0, 1}, {0, 2}, {1, 1}, {1, 2}, {2, 2}}}
	for _, in := range smallTypes() {
		u, rank := unknown(in), in.Rank()
		for _, axes := range axisChoices(in) {
			pairs := packed[len(axes)]
			for _, circular := range []bool{false, true} {
				want := tabulate(in.WithShape(append(slices.Clone(in.Shape), len(pairs))...), func(i []int) complex128 {
					pair := pairs[i[rank]]
					return naiveDifference(u.Value, i[:rank], circular, axes[pair[0]], axes[pair[1]])
				})
				checkEntry(t, "hessian", stdlib.Args{"u": u, "axes": ints(axes...), "circular": circular}, want)
			}
		}
	}
}
