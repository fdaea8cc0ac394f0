package function

import (
	"fmt"
	"maps"
	"math"
	"math/rand/v2"
	"slices"
	"testing"

	"gonum.org/v1/gonum/floats"

	"github.com/prox/prox/internal/array"
	"github.com/prox/prox/internal/pool"
	"github.com/prox/prox/internal/stdlibtest"
	"github.com/prox/prox/internal/vec"
	"github.com/prox/prox/stdlib"
)

var (
	number = stdlibtest.Number
	list   = stdlibtest.List
)

func complexType(shape ...int) array.Type { return array.Type{Shape: shape, Complex: true} }

func random(r *rand.Rand, n int, size float64) []float64 {
	x := make([]float64, n)
	for i := range x {
		x[i] = size * r.NormFloat64()
	}
	return x
}

func seeded() *rand.Rand { return rand.New(rand.NewPCG(1, 2)) }

func unknown(t array.Type, data ...float64) *stdlibtest.Expr {
	a := array.New(t)
	copy(a.Data, data)
	return stdlibtest.Unknown(a)
}

// call runs the entry on u, which is its first argument unless it is nil.
func call(b *stdlibtest.Builder, name string, u stdlib.Value, options stdlib.Args) (stdlib.Value, error) {
	e := stdlib.Library{}.With(Entries()...)[name]
	args := stdlib.Args{}
	maps.Copy(args, options)
	if u != nil {
		args[e.Params()[0].Name] = u
	}
	return e.Call(b, args)
}

func mustCall(t testing.TB, b *stdlibtest.Builder, name string, u stdlib.Value, options stdlib.Args) stdlib.Value {
	t.Helper()
	v, err := call(b, name, u, options)
	if err != nil {
		t.Fatalf("%s: %v", name, err)
	}
	return v
}

// build returns the last Function that the entry makes for an operand of type in.
func build(t testing.TB, p *pool.Pool, name string, in array.Type, options stdlib.Args) *stdlib.Function {
	t.Helper()
	b := &stdlibtest.Builder{Workers: p}
	var u stdlib.Value = unknown(in)
	if name == "envelope" {
		u = mustCall(t, b, "l1", u, nil)
	}
	mustCall(t, b, name, u, options)
	return b.Functions[len(b.Functions)-1]
}

func proxOf(f *stdlib.Function, v []float64, step float64) []float64 {
	x := slices.Repeat([]float64{math.NaN()}, len(v))
	f.Prox(x, v, step)
	return x
}

func gradientOf(f *stdlib.Function, u []float64) []float64 {
	g := slices.Repeat([]float64{math.NaN()}, len(u))
	f.Gradient(g, u)
	return g
}

func scaled(a float64, x []float64) []float64 { return floats.ScaleTo(make([]float64, len(x)), a, x) }

func plus(x []float64, a float64, y []float64) []float64 {
	return floats.AddScaledTo(make([]float64, len(x)), x, a, y)
}

func maxAbs(x []float64) float64 { return vec.MaxAbs(nil, x) }

func near(got, want, tolerance float64) bool { return got == want || math.Abs(got-want) <= tolerance }

func nearAll(got, want []float64, tolerance float64) bool {
	return maxAbs(plus(got, -1, want)) <= tolerance
}

// cubeSet is max |u| ≤ 0.5.
var cubeSet = &stdlib.Set{Indicator: func(t array.Type) (*stdlib.Function, error) {
	return ofModuli(nil, t, largestAtMost(t.Size(), 0.5)), nil
}}

func largestAtMost(n int, r float64) *stdlib.Function {
	set, _ := levelSet(largest(nil, n), 0, r)
	cube(nil, set, r)
	return set
}

// pattern repeats values over an array of the given shape.
func pattern(shape []int, values ...float64) stdlib.Expr {
	a := array.New(array.Real(shape...))
	for i := range a.Data {
		a.Data[i] = values[i%len(values)]
	}
	return stdlibtest.Constant(a)
}

type testCase struct {
	name    string
	options stdlib.Args
	// degree is k if f(s·u) = sᵏ·f(u) for s > 0, and otherwise 0.
	degree float64
}

func casesFor(shape []int) []testCase {
	cases := []testCase{
		{"zero", nil, 1}, {"sqnorm", nil, 2}, {"l1", nil, 1}, {"l2", nil, 1}, {"linf", nil, 1}, {"l21", nil, 1},
		{"sqnorm", stdlib.Args{"weights": pattern(shape, 2, 0, 0.1)}, 2},
		{"l1", stdlib.Args{"weights": pattern(shape, 2, 0.5, 0.1)}, 1},
		{"l1", stdlib.Args{"weights": pattern(shape, 2, 0, 0.1)}, 1},
		{"l21", stdlib.Args{"axis": number(1)}, 1}, {"l21", stdlib.Args{"axis": list(0, 2)}, 1},
		{"group_l1", stdlib.Args{"groups": pattern(shape, 4, -1, 4, 9)}, 1},
		{"slope", stdlib.Args{"weights": pattern(shape, 1, 3, 0, 0.5, 2)}, 1},
		{"nuclear", nil, 1}, {"rank", nil, 0}, {"l0", nil, 0}, {"logdet", nil, 0},
		{"huber", stdlib.Args{"delta": number(0.7)}, 0}, {"huber", stdlib.Args{"separable": false}, 0},
		{"hyperbolic", nil, 0}, {"hyperbolic", stdlib.Args{"axis": number(0), "eps": number(0.4), "weights": number(3)}, 0},
		{"hyperbolic", stdlib.Args{"eps": pattern(shape, 1, 0.1), "weights": pattern(shape, 2, 0, 1)}, 0},
		{"kl", stdlib.Args{"y": pattern(shape, 3, 0, 0.5)}, 0},
		{"kl", stdlib.Args{"y": pattern(shape, 3, 0, 0.5), "beta": pattern(shape, 0.1, 30)}, 0},
		{"logistic", nil, 0}, {"hinge", nil, 0}, {"logsumexp", nil, 0}, {"entropy", nil, 0},
		{"pinball", stdlib.Args{"tau": number(0.8)}, 1}, {"pinball", stdlib.Args{"tau": number(0)}, 1},
		{"mcp", stdlib.Args{"lambda": number(0.6)}, 0}, {"scad", stdlib.Args{"lambda": number(0.6)}, 0},
		{"dist", stdlib.Args{"set": cubeSet}, 0}, {"sqdist", stdlib.Args{"set": cubeSet}, 0},
		{"envelope", stdlib.Args{"mu": number(0.3)}, 0}, {"good_roughness", nil, 0},
	}
	for _, beta := range []float64{0.4, 1, 1.5} {
		cases = append(cases, testCase{"l1_minus_l2", stdlib.Args{"beta": number(beta)}, 1})
	}
	for _, order := range []float64{1, 1.01, 1.5, 3, 200, math.Inf(1)} {
		cases = append(cases, testCase{"schatten", stdlib.Args{"p": number(order)}, 1})
	}
	for _, e := range estimators() {
		cases = append(cases, testCase{"robust", stdlib.Args{"kind": e.kind, "scale": pattern(shape, 0.5, 1, 0.2)}, 0})
	}
	return cases
}

// forEachCase runs check on every case, for each type of operand that it takes.
func forEachCase(t *testing.T, check func(t *testing.T, c testCase, f *stdlib.Function)) {
	t.Helper()
	for _, shape := range [][]int{{1}, {7}, {3, 3}, {2, 6}, {3, 2, 3}} {
		for _, in := range []array.Type{array.Real(shape...), complexType(shape...)} {
			for i, c := range casesFor(shape) {
				if takes(c, in) {
					t.Run(fmt.Sprintf("%s/%d/%s", c.name, i, in), func(t *testing.T) {
						check(t, c, build(t, nil, c.name, in, c.options))
					})
				}
			}
		}
	}
}

func takes(c testCase, in array.Type) bool {
	_, err := call(new(stdlibtest.Builder), c.name, unknown(in), c.options)
	return err == nil || c.name == "envelope"
}

// points returns random values, values with ties and zeros, and zeros.
func points(r *rand.Rand, n int) [][]float64 {
	tied := make([]float64, n)
	for i := range tied {
		tied[i] = float64(r.IntN(4) - 1)
	}
	return [][]float64{random(r, n, 1), random(r, n, 4), tied, make([]float64, n)}
}
