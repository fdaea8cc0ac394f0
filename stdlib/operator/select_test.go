package operator

import (
	"slices"
	"testing"

	"github.com/prox/prox/internal/array"
	"github.com/prox/prox/internal/stdlibtest"
	"github.com/prox/prox/stdlib"
)

func TestSelect(t *testing.T) {
	p := workers(t)
	for _, in := range bothFields([]int{1}, []int{9}, []int{20000}) {
		n := in.Size()
		for _, from := range []func(i int) int{
			func(i int) int { return n - 1 - i },
			func(i int) int { return i*i%(n+1) - 1 },
		} {
			source := make([]int32, n+3)
			for i := range source {
				source[i] = int32(from(i))
			}
			checkOperator(t, Select(p, in, []int{n + 3}, source), in.WithShape(n+3), func(u *array.Array, i []int) complex128 {
				return at(u, from(i[0]))
			})
		}
	}
}

func TestBroadcast(t *testing.T) {
	shape := []int{2, 3, 4}
	for _, in := range bothFields(nil, []int{1, 1}, []int{4}, []int{3, 1}, []int{2, 1, 4}, shape) {
		checkOperator(t, Broadcast(nil, in, shape), in.WithShape(shape...), func(u *array.Array, i []int) complex128 {
			i = i[len(i)-in.Rank():]
			for axis, n := range in.Shape {
				i[axis] %= n
			}
			return at(u, i...)
		})
	}
}

// moved returns the array whose position i on each axis is u's from(axis, i).
func moved(u *stdlibtest.Expr, size func(axis, n int) int, from func(axis, i int) int) *array.Array {
	shape := slices.Clone(u.Type().Shape)
	for axis, n := range shape {
		shape[axis] = size(axis, n)
	}
	return tabulate(u.Type().WithShape(shape...), func(index []int) complex128 {
		for axis, i := range index {
			index[axis] = from(axis, i)
		}
		return at(u.Value, index...)
	})
}

func TestDownsample(t *testing.T) {
	for _, in := range smallTypes() {
		u, last := unknown(in), in.Rank()-1
		check := func(args stdlib.Args, steps ...int) {
			args["u"] = u
			checkEntry(t, "downsample", args, moved(u,
				func(axis, n int) int { return (n + steps[axis] - 1) / steps[axis] },
				func(axis, i int) int { return i * steps[axis] }))
		}
		check(stdlib.Args{"n": number(2)}, 2, 2, 2)
		check(stdlib.Args{"n": ints(3)}, 3, 1, 1)
		check(stdlib.Args{"n": number(3), "axes": number(-1)}, with([]int{1, 1, 1}, last, 3)...)
		if last > 0 {
			check(stdlib.Args{"n": ints(3, 2), "axes": ints(1, 0)}, 2, 3, 1)
		}
	}
}

func TestPad(t *testing.T) {
	for _, in := range smallTypes() {
		u := unknown(in)
		for _, edge := range boundaries {
			from := func(axis, i int) int { return continued(edge, i-2, in.Shape[axis]) }
			args := stdlib.Args{"u": u, "width": number(2), "boundary": edge}
			checkEntry(t, "pad", args, moved(u, func(_, n int) int { return n + 4 }, from))
			args["after"] = number(9)
			checkEntry(t, "pad", args, moved(u, func(_, n int) int { return n + 11 }, from))
		}
	}
}

func TestShifts(t *testing.T) {
	checkEntry(t, "fftshift", stdlib.Args{"u": ints(0, 1, 2, -2, -1)}, array.Vector(-2, -1, 0, 1, 2))
	for _, in := range smallTypes() {
		u := unknown(in)
		for _, axes := range axisChoices(in) {
			shifted := moved(u, func(_, n int) int { return n }, func(axis, i int) int {
				if n := in.Shape[axis]; slices.Contains(axes, axis) {
					return (i + (n+1)/2) % n
				}
				return i
			})
			checkEntry(t, "fftshift", stdlib.Args{"u": u, "axes": ints(axes...)}, shifted)
			checkEntry(t, "ifftshift", stdlib.Args{"u": stdlibtest.Unknown(shifted), "axes": ints(axes...)}, u.Value)
		}
	}
}

func TestReshapeAndFlatten(t *testing.T) {
	for _, in := range bothFields([]int{4, 3}) {
		u := unknown(in)
		as := func(shape ...int) *array.Array { return &array.Array{Type: in.WithShape(shape...), Data: u.Value.Data} }
		checkEntry(t, "flatten", stdlib.Args{"u": u}, as(12))
		checkEntry(t, "reshape", stdlib.Args{"u": u, "shape": ints(2, 6)}, as(2, 6))
		checkEntry(t, "reshape", stdlib.Args{"u": u, "shape": ints(2, -1, 2)}, as(2, 3, 2))
	}
}

func TestStack(t *testing.T) {
	for _, in := range append(smallTypes(), array.Real()) {
		layers := []*array.Array{random(array.Real(in.Shape...), 1), random(in, 2), random(in, 3)}
		values := []stdlib.Value{stdlibtest.Unknown(layers[0]), stdlibtest.Constant(layers[1]), stdlibtest.Unknown(layers[2])}
		for axis := range in.Rank() + 1 {
			out := in.WithShape(slices.Insert(slices.Clone(in.Shape), axis, 3)...)
			checkEntry(t, "stack", stdlib.Args{"u": values, "axis": ints(axis)}, tabulate(out, func(i []int) complex128 {
				return at(layers[i[axis]], without(i, axis)...)
			}))
		}
	}
}
