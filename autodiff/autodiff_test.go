package autodiff

import (
	"errors"
	"fmt"
	"math"
	"math/rand/v2"
	"slices"
	"strings"
	"sync"
	"testing"

	"gorgonia.org/gorgonia"
	"gorgonia.org/tensor"

	"github.com/prox/prox/dsl"
	"github.com/prox/prox/graph"
	"github.com/prox/prox/stdlib"
	"github.com/prox/prox/stdlib/builtin"
)

const prelude = `let A = randn([3, 4], seed=1); let C = A + 1i*randn([3, 4], seed=2)
let y = randn([3], seed=3); let Y = randn([3, 4], seed=4)
`

var programs = []string{
	"sqnorm(A x - y)",
	"0.5*sqnorm(2 A x/3 - y) + 3 - 0.1*sqnorm(-x)",
	"var x[4]; sum(x)",
	"var x[]; x",
	"var x[1]; 3 x + x",
	"var x[4]; let r = A x - y; let f = sqnorm(r); f + huber(r, delta=0.5) + f*f + 2 f",
	"var x[4]; let s = sqnorm(x) + sum(x); s + s + exp(s/9)",
	"var x[4]; sqnorm(x + x) + sqnorm(x - x) + sum(x .* x .* x)",
	"var x[3]; var z[3]; sqnorm(x + z - y)",
	"var x[3]; var z[3]; 2*sqnorm(x - z) + sqnorm(x + 2 z - y + x .* z + z)",
	"var x[4]; var b[1]; logistic(y .* (A x + b)) + b * sqnorm(x)",
	"var x[4]; var idle[5]; var z[2]; sqnorm(x) + sum(sin(z)) s.t. idle >= 0",
	"var U[3, 2]; var V[4, 2]; sqnorm(U V' - Y)",
	"var x[4]; x' A' A x + sum(y ./ (2 + x[1:]^2)) + sum(2^x)",
	"var x[4]; sqnorm([x[0], 1, x[1] * x[3]] - y) + log(sqnorm(x) + 1)",
	"sqnorm(abs2(C x) - y)",
	"var x[3, 4]; sqnorm(Y .* fft(x) - C) + hyperbolic(grad(x), eps=0.5)",
	"var x[4] complex; var t[]; sqnorm(t * (C x) .* conj(A x) - 1i y) + real(x' x)",
}

func build(t testing.TB, text string, entries ...*stdlib.Entry) *graph.Graph {
	t.Helper()
	file, err := dsl.Parse("", prelude+text)
	if err != nil {
		t.Fatal(err)
	}
	g, err := graph.Build(t.Context(), file, graph.Config{Library: builtin.Library().With(entries...)})
	if err != nil {
		t.Fatal(err)
	}
	return g
}

func compile(t testing.TB, g *graph.Graph, terms ...Term) *Program {
	t.Helper()
	p, err := Compile(g, terms)
	if err != nil {
		t.Fatal(err)
	}
	return p
}

// point returns a random x, and a gradient buffer that shows what is left unwritten.
func point(g *graph.Graph) (x, dst []float64) {
	r := rand.New(rand.NewPCG(5, 6))
	for range g.Size {
		x, dst = append(x, r.NormFloat64()), append(dst, math.NaN())
	}
	return x, dst
}

func near(got, want []float64, tolerance float64) bool {
	return slices.EqualFunc(got, want, func(a, b float64) bool { return math.Abs(a-b) <= tolerance*(1+math.Abs(b)) })
}

// byTapeMachine has Gorgonia itself run the objective and weight times its gradient.
func byTapeMachine(t *testing.T, g *graph.Graph, weight float64, x []float64) (float64, []float64) {
	d, err := g.Differentiate([]float64{weight}, []*graph.Node{g.Objective})
	if err != nil {
		t.Fatal(err)
	}
	expr := d.Terms[0].Graph()
	for _, u := range g.Unknowns {
		for _, input := range expr.ByName(u.Name) {
			values := slices.Clone(x[u.Offset : u.Offset+u.Type.Len()])
			if err := gorgonia.Let(input, tensor.New(tensor.WithShape(len(values)), tensor.WithBacking(values))); err != nil {
				t.Fatal(err)
			}
		}
	}
	machine := gorgonia.NewTapeMachine(expr, gorgonia.TraceExec())
	defer machine.Close()
	if err := machine.RunAll(); err != nil {
		t.Fatal(err)
	}
	gradient := make([]float64, g.Size)
	for _, u := range g.Unknowns {
		if n := d.Gradients[u.Node]; n != nil {
			copy(gradient[u.Offset:], n.Gorgonia().Value().(*tensor.Dense).Float64s())
		}
	}
	return weight * d.Terms[0].Value().(*tensor.Dense).Float64s()[0], gradient
}

func byDifferences(p *Program, x []float64) []float64 {
	const h = 1e-5
	gradient := make([]float64, len(x))
	for i := range x {
		up, down := slices.Clone(x), slices.Clone(x)
		up[i], down[i] = x[i]+h, x[i]-h
		gradient[i] = (p.Value(up) - p.Value(down)) / (2 * h)
	}
	return gradient
}

func TestGradient(t *testing.T) {
	for _, text := range programs {
		t.Run(text, func(t *testing.T) {
			g := build(t, text)
			for _, weight := range []float64{1, -0.7} {
				p := compile(t, g, Term{weight, g.Objective})
				x, got := point(g)
				value := p.Gradient(got, x)
				if untouched, _ := point(g); !slices.Equal(x, untouched) {
					t.Fatal("x was changed")
				}
				wantValue, want := byTapeMachine(t, g, weight, x)
				if !near(got, want, 1e-12) || !near([]float64{value, p.Value(x)}, []float64{wantValue, wantValue}, 1e-12) {
					t.Errorf("got %g and %v, but the tape machine has %g and %v", value, got, wantValue, want)
				}
				if want := byDifferences(p, x); !near(got, want, 1e-6) {
					t.Errorf("got %v, but differences give %v", got, want)
				}
				_, again := point(g)
				if n := testing.AllocsPerRun(10, func() { p.Gradient(again, x) }); n > 0 || !slices.Equal(again, got) {
					t.Errorf("a repeat gives %v, with %g allocations", again, n)
				}
			}
		})
	}
}

func TestChoiceOfTerms(t *testing.T) {
	g := build(t, "var x[2]; var z[1]; sqnorm(x) + 3 z + 5")
	parts := g.Objective.Inputs()
	for _, c := range []struct {
		terms []Term
		want  []float64 // the gradient, then the value
	}{
		{nil, []float64{0, 0, 0, 0}},
		{[]Term{{2, parts[2]}}, []float64{0, 0, 0, 10}},
		{[]Term{{1, parts[1]}}, []float64{0, 0, 3, 12}},
		{[]Term{{1, parts[0]}, {2, parts[0]}, {-1, g.Objective}}, []float64{4, 8, -3, -7}},
	} {
		_, dst := point(g)
		value := compile(t, g, c.terms...).Gradient(dst, []float64{1, 2, 4})
		if got := slices.Concat(dst, []float64{value}); !slices.Equal(got, c.want) {
			t.Errorf("%v gives %v, want %v", c.terms, got, c.want)
		}
	}
}

func TestLeastSquaresTakesFewSteps(t *testing.T) {
	g := build(t, "let r = 2*(A x) - y; 0.25*sqnorm(r) + 0.25*sqnorm(r)")
	applied, adjoined := 0, 0
	var matrix *stdlib.Operator
	for n := g.Objective; matrix == nil || matrix.Matrix == nil; n = n.Inputs()[0] {
		matrix = n.Operator()
	}
	apply, adjoint := matrix.Apply, matrix.Adjoint
	matrix.Apply = func(dst, src []float64) { applied++; apply(dst, src) }
	matrix.Adjoint = func(dst, src []float64) { adjoined++; adjoint(dst, src) }
	p := compile(t, g, Term{1, g.Objective})
	x, dst := point(g)
	p.Gradient(dst, x)
	// A x, the residual and its norm; then ∇sqnorm, and Aᵀ straight into dst.
	if applied != 1 || adjoined != 1 || len(p.forward) != 3 || len(p.backward) != 2 {
		t.Errorf("A ran %d times and Aᵀ %d, in %d + %d steps", applied, adjoined, len(p.forward), len(p.backward))
	}
}

func longSum(n int) string {
	var text strings.Builder
	text.WriteString("var x[2]; 0")
	for i := range n {
		fmt.Fprintf(&text, " + sqnorm(x - [%d, 1])", i)
	}
	return text.String()
}

func TestManyTerms(t *testing.T) {
	const n = 3*batchTerms + 1
	g := build(t, longSum(n))
	_, got := point(g)
	compile(t, g, Term{1, g.Objective}).Gradient(got, []float64{0, 3})
	if want := []float64{-n * (n - 1), 4 * n}; !slices.Equal(got, want) {
		t.Errorf("got %v, want %v", got, want)
	}
}

func entryOf(f stdlib.Function) *stdlib.Entry {
	return &stdlib.Entry{Signature: f.Name + "(u)", Build: func(c *stdlib.Call) stdlib.Value {
		f.In = c.Expr("u").Type()
		return c.Function(&f, c.Expr("u"))
	}}
}

func TestFunctionWithoutGradient(t *testing.T) {
	g := build(t, "sqnorm(x - y) + 2*opaque(x)", entryOf(stdlib.Function{Name: "opaque"}))
	_, err := Compile(g, []Term{{1, g.Objective}})
	var placed *dsl.Error
	if !errors.As(err, &placed) || placed.Source.Slice(placed.Span) != "opaque(x)" {
		t.Errorf("want an error at opaque(x), got: %v", err)
	}
}

func TestAdapt(t *testing.T) {
	scale := 1.0
	g := build(t, "var x[]; scaled(2 x + 1)", entryOf(stdlib.Function{
		Name:     "scaled",
		Value:    func(u []float64) float64 { return u[0] / scale },
		Gradient: func(dst, _ []float64) { dst[0] = 1 / scale },
		Adapt:    func(u []float64) float64 { scale = u[0]; return 0.25 },
	}))
	p := compile(t, g, Term{1, g.Objective})
	if x := []float64{3}; !p.Adapts() || p.Adapt(x) != 0.25 || scale != 7 || p.Value(x) != 1 {
		t.Errorf("the scale is %g, want 7", scale)
	}
	if g = build(t, "sqnorm(x - y)"); compile(t, g, Term{1, g.Objective}).Adapts() {
		t.Error("sqnorm does not adapt")
	}
}

func TestOutsideDomain(t *testing.T) {
	g := build(t, "var x[2]; -sum(log(x)) + kl(x, [1, 2])")
	if v := compile(t, g, Term{1, g.Objective}).Gradient(make([]float64, 2), []float64{-1, 1}); !math.IsNaN(v) && !math.IsInf(v, 1) {
		t.Errorf("the value is %g", v)
	}
}

func TestConcurrentCompiles(t *testing.T) {
	var wg sync.WaitGroup
	for _, text := range programs {
		g := build(t, text)
		wg.Go(func() {
			p, err := Compile(g, []Term{{1, g.Objective}})
			if err != nil {
				t.Error(err)
				return
			}
			x, got := point(g)
			if p.Gradient(got, x); !near(got, byDifferences(p, x), 1e-6) {
				t.Errorf("the gradient of %s is wrong", text)
			}
		})
	}
	wg.Wait()
}

func BenchmarkCompile(b *testing.B) {
	for _, n := range []int{1, 1000, 10_000} {
		b.Run(fmt.Sprint(n, " terms"), func(b *testing.B) {
			g := build(b, longSum(n))
			for b.Loop() {
				compile(b, g, Term{1, g.Objective})
			}
		})
	}
}
