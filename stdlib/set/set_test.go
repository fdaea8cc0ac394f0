package set

import (
	"math"
	"math/rand/v2"
	"slices"
	"strings"
	"testing"

	"gonum.org/v1/gonum/floats"

	"github.com/prox/prox/internal/array"
	"github.com/prox/prox/internal/pool"
	"github.com/prox/prox/stdlib"
)

var inf = math.Inf(1)

// constants is as much of a Builder as a set needs.
type constants struct{ stdlib.Builder }

func (constants) Pool() *pool.Pool                   { return nil }
func (constants) Literal(a *array.Array) stdlib.Expr { return literal{a} }

type literal struct{ a *array.Array }

func (l literal) Type() array.Type       { return l.a.Type }
func (l literal) Constant() *array.Array { return l.a }

func complexType(shape ...int) array.Type { return array.Type{Shape: shape, Complex: true} }

// build calls an entry with arguments by position: numbers or real vectors.
func build(name string, t array.Type, values ...any) (*stdlib.Function, error) {
	entry, args := stdlib.Library{}.With(Entries()...)[name], stdlib.Args{}
	for i, v := range values {
		var a *array.Array
		switch v := v.(type) {
		case float64:
			a = array.Scalar(v)
		case complex128:
			a = &array.Array{Type: complexType(), Data: []float64{real(v), imag(v)}}
		case []float64:
			a = array.Vector(v...)
		}
		args[entry.Params()[i].Name] = literal{a}
	}
	s, err := entry.Call(constants{}, args)
	if err != nil {
		return nil, err
	}
	return s.(*stdlib.Set).Indicator(t)
}

func TestProjections(t *testing.T) {
	type v = []float64
	for _, c := range []struct {
		name       string
		t          array.Type
		args       []any
		from, want v
	}{
		{"nonneg", array.Real(3), nil, v{-1, 0, 2}, v{0, 0, 2}},
		{"nonneg", complexType(2), nil, v{-1, 3, 2, -4}, v{0, 0, 2, 0}},
		{"reals", complexType(2), nil, v{-1, 3, 2, -4}, v{-1, 0, 2, 0}},
		{"box", array.Real(2, 2), []any{v{0, -1}, 1.0}, v{-3, -3, 3, 0.5}, v{0, -1, 1, 0.5}},
		{"box", complexType(2), []any{-1 - 2i, 1 + 3i}, v{5, 5, -5, -5}, v{1, 3, -1, -2}},
		{"box", complexType(1), []any{-1.0, 1.0}, v{5, 5}, v{1, 0}},
		{"box", array.Real(2), []any{-1 - 2i, 1 + 3i}, v{5, -5}, v{1, -1}},
		{"ball", complexType(1), []any{10.0}, v{3e150, -4e150}, v{6, -8}},
		{"ball", array.Real(2), nil, v{0, 0}, v{0, 0}},
		{"ring", complexType(4), []any{5.0, 10.0}, v{0, 0, 3e-170, 4e-170, 0, 7, -30, 40}, v{5, 0, 3, 4, 0, 7, -6, 8}},
		{"ring", array.Real(3), []any{1.0, inf}, v{0, -0.1, -7}, v{1, -1, -7}},
		{"circle", complexType(2), []any{v{5, 0}}, v{6, 8, 1, 1}, v{3, 4, 0, 0}},
		{"disk", array.Real(3), []any{v{1, 2, inf}}, v{-5, 5, 5}, v{-1, 2, 5}},
		{"simplex", array.Real(3), nil, v{1, 0.5, -1}, v{0.75, 0.25, 0}},
		{"simplex", array.Real(3), nil, v{1e150, 1e150, 1e149}, v{0.5, 0.5, 0}},
		{"simplex", array.Real(1), []any{2.0}, v{-9}, v{2}},
		// The Hermitian parts have eigenvalues 3 and −1.
		{"psd", array.Real(2, 2), nil, v{1, 4, 0, 1}, v{1.5, 1.5, 1.5, 1.5}},
		{"psd", complexType(2, 2), nil, v{1, 7, 0, 2, 0, -2, 1, 0}, v{1.5, 0, 0, 1.5, 0, -1.5, 1.5, 0}},
	} {
		f, err := build(c.name, c.t, c.args...)
		if err != nil {
			t.Fatalf("%s%v: %v", c.name, c.args, err)
		}
		got := make(v, len(c.from))
		f.Prox(got, c.from, 1)
		if !floats.EqualApprox(got, c.want, 1e-14) || f.Value(got) != 0 {
			t.Errorf("%s%v takes %v to %v, of value %v; want %v", c.name, c.args, c.from, got, f.Value(got), c.want)
		}
		if outside := !slices.Equal(c.from, c.want); outside != (f.Value(c.from) == inf) {
			t.Errorf("%s%v has value %v at %v", c.name, c.args, f.Value(c.from), c.from)
		}
	}
}

func TestErrors(t *testing.T) {
	for _, c := range []struct {
		name string
		args []any
		want string
	}{
		{"box", []any{1.0, 0.0}, "empty"},
		{"box", []any{inf, inf}, "empty"},
		{"box", []any{math.NaN(), 1.0}, "empty"},
		{"box", []any{1i, 1 + 0i}, "empty"},
		{"box", []any{[]float64{0, 2, 0}, 1.0}, "lo = 2"},
		{"box", []any{1i, 2i}, "declare the unknown complex"},
		{"box", []any{[]float64{0, 0}, 1.0}, "lo is a vector of 2, which does not fit a vector of 3"},
		{"ball", []any{-1.0}, "at least 0"},
		{"ring", []any{2.0}, "empty"},
		{"circle", []any{inf}, "finite"},
		{"disk", []any{-1.0}, "at least 0"},
		{"simplex", []any{-1.0}, "at least 0"},
		{"psd", nil, "square"},
	} {
		if _, err := build(c.name, array.Real(3), c.args...); err == nil || !strings.Contains(err.Error(), c.want) {
			t.Errorf("%s%v: error %v, want %q", c.name, c.args, err, c.want)
		}
	}
}

func TestBoxViolationIgnoresFarBounds(t *testing.T) {
	for _, c := range []struct {
		lo, hi, u    []float64
		amount, size float64
	}{
		{[]float64{-1e9}, []float64{1}, []float64{1.5, -7}, 0.5, 1},
		{[]float64{0}, []float64{1e9}, []float64{-0.25, 4}, 0.25, 4},
		{[]float64{2, -inf}, []float64{2, 3}, []float64{1, 3}, 1, 3},
	} {
		if amount, size := Box(nil, array.Real(2), c.lo, c.hi).Violation(c.u); amount != c.amount || size != c.size {
			t.Errorf("%+v: got %v of %v", c, amount, size)
		}
	}
	nonneg := Box(nil, array.Real(1), []float64{0}, []float64{inf})
	if nonneg.Value([]float64{-inf}) != inf || nonneg.Value([]float64{math.NaN()}) != inf {
		t.Error("−Inf or NaN counts as non-negative")
	}
}

func TestSimplexAgreesWithSorting(t *testing.T) {
	rng := rand.New(rand.NewPCG(1, 2))
	for range 300 {
		v, total := make([]float64, 1+rng.IntN(40)), math.Exp(3*rng.NormFloat64())
		for i := range v {
			v[i] = math.Round(4*rng.NormFloat64()) / 4
		}
		sorted, sum, want := slices.Sorted(slices.Values(v)), 0.0, -inf
		for k := 1; k <= len(v); k++ {
			sum += sorted[len(v)-k]
			want = max(want, (sum-total)/float64(k))
		}
		got := make([]float64, len(v))
		Simplex(nil, array.Real(len(v)), total).Prox(got, v, 1)
		for i := range v {
			if math.Abs(got[i]-max(v[i]-want, 0)) > 1e-13*(1+total) {
				t.Fatalf("total %v, v = %v: got %v, want the level %v", total, v, got, want)
			}
		}
	}
}

func TestLongSimplexKeepsItsTotal(t *testing.T) {
	p := pool.New(2)
	defer p.Stop()
	rng, v := rand.New(rand.NewPCG(3, 4)), make([]float64, 1<<20)
	for i := range v {
		v[i] = 1e-8 * rng.Float64()
	}
	v[0] = 0.9
	got := make([]float64, len(v))
	Simplex(p, array.Real(len(v)), 1).Prox(got, v, 1)
	if sum := floats.SumCompensated(got); math.Abs(sum-1) > 1e-13 {
		t.Errorf("the sum misses 1 by %g", sum-1)
	}
}

func BenchmarkProjection(b *testing.B) {
	rng, v := rand.New(rand.NewPCG(5, 6)), make([]float64, 1<<18)
	for i := range v {
		v[i] = rng.NormFloat64()
	}
	for _, c := range []struct {
		name string
		t    array.Type
	}{{"nonneg", array.Real(len(v))}, {"ball", array.Real(len(v))}, {"simplex", array.Real(len(v))}, {"disk", complexType(len(v) / 2)}} {
		f, err := build(c.name, c.t)
		if err != nil {
			b.Fatal(err)
		}
		dst := make([]float64, len(v))
		b.Run(c.name, func(b *testing.B) {
			for b.Loop() {
				f.Prox(dst, v, 1)
			}
		})
	}
}
