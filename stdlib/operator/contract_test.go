package operator

import (
	"fmt"
	"math"
	"math/rand/v2"
	"slices"
	"testing"

	"github.com/prox/prox/internal/array"
	"github.com/prox/prox/internal/pool"
	"github.com/prox/prox/internal/stdlibtest"
	"github.com/prox/prox/internal/vec"
	"github.com/prox/prox/stdlib"
)

var (
	library = stdlibtest.Entries(Entries())
	number  = stdlibtest.Number
	ints    = stdlibtest.Ints
)

// bothFields returns the real and the complex type of each shape.
func bothFields(shapes ...[]int) []array.Type {
	var types []array.Type
	for _, shape := range shapes {
		types = append(types, array.Real(shape...), array.Type{Shape: shape, Complex: true})
	}
	return types
}

func smallTypes() []array.Type {
	return bothFields([]int{1}, []int{2}, []int{7}, []int{1, 5}, []int{4, 1}, []int{5, 6}, []int{3, 19}, []int{4, 5, 3})
}

// largeTypes are split between threads, and into chunks that cut rows.
func largeTypes() []array.Type {
	return []array.Type{array.Real(20011), array.Real(15, 1203), array.Real(81, 75, 3), {Shape: []int{21, 22, 23}, Complex: true}}
}

func workers(t testing.TB) *pool.Pool {
	p := pool.New(0)
	t.Cleanup(p.Stop)
	return p
}

// random returns values that depend on the type and the seed alone.
func random(t array.Type, seed uint64) *array.Array {
	return stdlibtest.Random(rand.New(rand.NewPCG(seed, uint64(t.Len()))), t)
}

func unknown(t array.Type) *stdlibtest.Expr { return stdlibtest.Unknown(random(t, 1)) }

// indices lists the indices of a shape in row-major order.
func indices(shape []int) [][]int {
	all := make([][]int, array.Real(shape...).Size())
	for i := range all {
		all[i] = make([]int, len(shape))
		for axis, rest := len(shape)-1, i; axis >= 0; axis-- {
			all[i][axis], rest = rest%shape[axis], rest/shape[axis]
		}
	}
	return all
}

// at returns an element of a dense array, or 0 outside it.
func at(a *array.Array, index ...int) complex128 {
	flat := 0
	for axis, i := range index {
		if i < 0 || i >= a.Shape[axis] {
			return 0
		}
		flat = flat*a.Shape[axis] + i
	}
	if a.Complex {
		return array.AsComplex(a.Data)[flat]
	}
	return complex(a.Data[flat], 0)
}

// with returns index with position i on one axis.
func with(index []int, axis, i int) []int {
	index = slices.Clone(index)
	index[axis] = i
	return index
}

// tabulate returns the array with the elements f(index).
func tabulate(t array.Type, f func(index []int) complex128) *array.Array {
	a := array.New(t)
	for i, index := range indices(t.Shape) {
		z := f(index)
		copy(a.Data[i*t.Width():][:t.Width()], []float64{real(z), imag(z)})
	}
	return a
}

func checkClose(t *testing.T, what string, got, want *array.Array) {
	t.Helper()
	if !got.Equal(want.Type) {
		t.Fatalf("%s: got a %s, want a %s", what, got.Type, want.Type)
	}
	tolerance := 1e-12 * (1 + vec.MaxAbs(nil, want.Data))
	for i, v := range got.Data {
		if !(math.Abs(v-want.Data[i]) <= tolerance) {
			t.Fatalf("%s: value %d of a %s is %g, want %g", what, i, got.Type, v, want.Data[i])
		}
	}
}

// run calls a pass on a result that is full of NaN, and checks that src survives.
func run(t *testing.T, pass func(dst, src []float64), out array.Type, src *array.Array) *array.Array {
	t.Helper()
	dst, operand := slices.Repeat([]float64{math.NaN()}, out.Len()), slices.Clone(src.Data)
	pass(dst, operand)
	if !slices.Equal(operand, src.Data) {
		t.Fatal("the operand was changed")
	}
	return &array.Array{Type: out, Data: dst}
}

// checkEntry compares a call with want, and checks each operator that it builds.
func checkEntry(t *testing.T, name string, args stdlib.Args, want *array.Array) *stdlibtest.Builder {
	t.Helper()
	b := &stdlibtest.Builder{Workers: workers(t)}
	defer b.Workers.Stop()
	checkClose(t, name, library.Value(t, b, name, args), want)
	for _, op := range b.Operators {
		checkContract(t, op)
	}
	for _, m := range b.Mappings {
		checkBilinear(t, m)
	}
	return b
}

// checkOperator compares op with a formula for its elements, and checks its contract.
func checkOperator(t *testing.T, op *stdlib.Operator, out array.Type, formula func(u *array.Array, index []int) complex128) {
	t.Helper()
	u := random(op.In, 1)
	checkClose(t, op.Name, run(t, op.Apply, op.Out, u), tabulate(out, func(index []int) complex128 { return formula(u, index) }))
	checkContract(t, op)
}

// checkContract checks all that an Operator promises.
func checkContract(t *testing.T, op *stdlib.Operator) {
	t.Helper()
	what := fmt.Sprintf("%s (%s) on a %s", op.Name, op.Key, op.In)
	u, v := random(op.In, 2), random(op.Out, 3)
	ku, kv := run(t, op.Apply, op.Out, u), run(t, op.Adjoint, op.In, v)
	checkAdjoint(t, what, u, ku, v, kv)
	checkTraits(t, what, op, u, ku)
	if allocations := testing.AllocsPerRun(2, func() {
		op.Apply(ku.Data, u.Data)
		op.Adjoint(kv.Data, v.Data)
	}); allocations > 0 {
		t.Fatalf("%s allocates %g times", what, allocations)
	}
	for range min(40, 2+20000/op.In.Len()) {
		if size := vec.Norm(nil, kv.Data); size > 0 {
			vec.Scale(nil, u.Data, 1/size, kv.Data)
			op.Apply(ku.Data, u.Data)
			op.Adjoint(kv.Data, ku.Data)
		}
	}
	if gain := vec.Norm(nil, ku.Data) / vec.Norm(nil, u.Data); !(gain <= op.Norm()*(1+1e-12)) {
		t.Fatalf("%s has the gain %g, above its Norm %g", what, gain, op.Norm())
	}
}

func checkAdjoint(t *testing.T, what string, u, ku, v, kv *array.Array) {
	t.Helper()
	left, right := vec.Dot(nil, ku.Data, v.Data), vec.Dot(nil, u.Data, kv.Data)
	if !(math.Abs(left-right) <= 1e-13*(1+vec.DotAbs(nil, ku.Data, v.Data)+vec.DotAbs(nil, u.Data, kv.Data))) {
		t.Fatalf("%s: ⟨Ku,v⟩ = %g, but ⟨u,Kᴴv⟩ = %g", what, left, right)
	}
}

func checkTraits(t *testing.T, what string, op *stdlib.Operator, u, ku *array.Array) {
	t.Helper()
	picked := func(from *array.Array, source []int32) *array.Array {
		a, w := array.New(op.Out), from.Width()
		if len(source) != a.Size() {
			t.Fatalf("%s has a source of %d elements", what, len(source))
		}
		for i, j := range source {
			if j >= 0 {
				copy(a.Data[i*w:][:w], from.Data[int(j)*w:])
			}
		}
		return a
	}
	if op.Source != nil {
		checkClose(t, what+": Source", picked(u, op.Source()), ku)
	}
	if op.Diagonal != nil {
		want := array.New(op.Out)
		for i, v := range u.Data {
			want.Data[i] = v * stdlib.At(op.Diagonal, i/u.Width())
		}
		checkClose(t, what+": Diagonal", want, ku)
	}
	if op.Matrix != nil {
		checkClose(t, what+": Matrix", naiveProduct(op.Matrix.Dense(), u), ku)
	}
	if op.FirstDifference {
		want := array.New(op.Out)
		vec.Sub(nil, want.Data[:len(u.Data)-1], u.Data[1:], u.Data[:len(u.Data)-1])
		checkClose(t, what+": FirstDifference", want, ku)
	}
	if op.Periodic == nil {
		return
	}
	for extra := -1; extra <= 1; extra++ {
		grid := slices.Clone(op.In.Shape)
		for axis := range grid {
			if grid[axis] += extra * (axis + 1); op.Margin != nil {
				grid[axis] += op.Margin[axis]
			}
		}
		c, source := op.Periodic(grid)
		if exists := extra == 0 || extra > 0 && op.Fourier == nil; (c != nil) != exists {
			t.Fatalf("%s: Periodic(%v) exists: %t, want %t", what, grid, c != nil, exists)
		}
		if c == nil {
			continue
		}
		if c.Fourier == nil {
			t.Fatalf("%s: Periodic(%v) proposes no Fourier axes", what, grid)
		}
		padded := tabulate(op.In.WithShape(grid...), func(index []int) complex128 { return at(u, index...) })
		checkClose(t, what+": Periodic", picked(run(t, c.Apply, c.Out, padded), source), ku)
	}
}

// checkBilinear checks that a map's pullback is its adjoint in each argument.
func checkBilinear(t *testing.T, m *stdlib.Mapping) {
	t.Helper()
	args := []*array.Array{random(m.In[0], 4), random(m.In[1], 5)}
	in, v, value := [][]float64{args[0].Data, args[1].Data}, random(m.Out, 6), array.New(m.Out)
	m.Apply(value.Data, in)
	for k, u := range args {
		pulled := run(t, func(dst, src []float64) { m.Pullback(dst, k, src, in) }, u.Type, v)
		checkAdjoint(t, m.Name, u, value, v, pulled)
		if allocations := testing.AllocsPerRun(2, func() {
			m.Apply(value.Data, in)
			m.Pullback(pulled.Data, k, v.Data, in)
		}); allocations > 0 {
			t.Fatalf("%s allocates %g times", m.Name, allocations)
		}
	}
}
