package graph

import (
	"fmt"
	"slices"
	"strings"
	"testing"

	"github.com/prox/prox/internal/array"
	"github.com/prox/prox/stdlib"
)

func isConvex(g *Graph) bool {
	return all(append([]*Node{g.Objective}, g.Constraints...), func(n *Node) bool { return n.Curvature() == stdlib.Convex })
}

func TestStructure(t *testing.T) {
	for text, want := range map[string]string{
		"0.5*sqnorm(A x - y) + l1(x) + 3": "sum(K(f(sum(K(x) const))) f(x) const)",
		"sqnorm(1 + x - y + 2*y)":         "f(sum(x const))",
		"var x[3]; var z[3]; l1(x - z)":   "f(sum(x K(z)))",
		"var x[3]; var b[1]; l1(x + b)":   "f(sum(x K(b)))",
		"var x[3]; l1(x + w)":             "f(sum(K(x) const))",
		"l1(y ./ x)":                      "f(map(x))",
		"minimize 2 s.t. x >= y":          "const",
	} {
		if got := outline(mustBuild(t, text).Objective); got != want {
			t.Errorf("%s gives %s, want %s", text, got, want)
		}
	}
}

func TestUnknowns(t *testing.T) {
	g := mustBuild(t, "var z[2] complex = 3; var x = col; maximize -l1(x) - l1(z)")
	z, x := g.Unknowns[0], g.Unknowns[1]
	if !g.Maximize || g.Size != 7 || z.Offset != 0 || x.Offset != 4 || x.Node.Unknown() != x {
		t.Errorf("got %+v with %+v and %+v", g, z, x)
	}
	if !slices.Equal(z.Start, []float64{3, 0, 3, 0}) || !slices.Equal(x.Start, samples["col"].Data) {
		t.Errorf("the starts are %v and %v", z.Start, x.Start)
	}
}

func TestConstraints(t *testing.T) {
	for text, want := range map[string]string{
		"x >= 0":                      "x >= 0: [0] x [+Inf]",
		"1 >= x >= 0":                 "1 >= x >= 0: [0] x [1]",
		"0 <= x <= [1, inf]":          "0 <= x <= [1, inf]: [0] x [1 +Inf]",
		"2 <= x <= [1, 3]":            "2 <= x: [2] x [+Inf]; x <= [1, 3]: [-Inf] x [1 3]",
		"[[1], [2]] == x":             "[[1], [2]] == x: [1 2] x [1 2]",
		"x == 1i":                     "x == 1i: [0 1 0 1] K(x) [0 1 0 1]",
		"(1 + 1) <= (x) <= (x[0])":    "(1 + 1) <= (x): [2] x [+Inf]; (x) <= (x[0]): [-Inf] sum(x K(K(K(x)))) [0]",
		"x[0] >= x[1]":                "x[0] >= x[1]: [0] sum(K(x) K(K(x))) [+Inf]",
		"l2(x) <= 3, x[0] <= [1, 2]":  "l2(x) <= 3: [-Inf] f(x) [3]; x[0] <= [1, 2]: [-Inf] K(K(x)) [1 2]",
		"x in nonneg, x in box(0, 1)": "x in nonneg: [0] x [+Inf]; x in box(0, 1): [0] x [1]",
	} {
		var got []string
		for _, n := range mustBuild(t, "var x[2]; s.t. "+text).Constraints {
			box := n.Function().Box
			got = append(got, fmt.Sprintf("%s: %v %s %v", n.Text(), box.Lo, outline(n.Inputs()[0]), box.Hi))
		}
		if strings.Join(got, "; ") != want {
			t.Errorf("got %q, want %q", got, want)
		}
	}
}

func TestCurvature(t *testing.T) {
	for want, texts := range map[stdlib.Curvature][]string{
		stdlib.Affine:  {"c' x + 1", "sum(A x)"},
		stdlib.Convex:  {"2*l1(x) + c' x", "sum(exp(x))", "exp(l1(x))", "abs(c)' exp(x)", "-sum(log(x))", "exp(x)[1]", "l1(sum(x)) + sum(sum(exp([x, x]), axis=0))"},
		stdlib.Concave: {"-l1(x)", "sum(log(x))", "log(sum(sqrt(x)))", "sum(-abs(c) .* exp(x))"},
		stdlib.Indefinite: {
			"l1(x) - l2(x)", "[1, -1, 1, 1]' exp(x)", "sqnorm(exp(x) - 1)", "x[0] * x[1]", "(l1(x) - 1)^2", "sum(diff(exp(x)))",
			"log(l1(x))", "exp(-l1(x))", "real(1i * 1i * l1(x) * 1i)", "sum(x^3)",
		},
	} {
		for _, text := range texts {
			if got := mustBuild(t, "var x[4]; "+text).Objective.Curvature(); got != want {
				t.Errorf("%s has curvature %d, want %d", text, got, want)
			}
		}
	}
	for text, want := range map[string]bool{"l2(x) <= 1": true, "log(x) >= 1": true, "l2(x) >= 1": false, "l2(x) == 1": false} {
		if isConvex(mustBuild(t, "var x[4]; l1(x) s.t. "+text)) != want {
			t.Errorf("%s should have convexity %t", text, want)
		}
	}
	if !mustBuild(t, "sqnorm(exp(x) - y)").Objective.Smooth() || mustBuild(t, "sqnorm(abs(x) - y)").Objective.Smooth() {
		t.Error("smoothness must follow the mappings")
	}
}

// spy is a Calculus whose special forms return f(v)·step in every element.
type spy struct{ graphs []*Graph }

func (s *spy) Function(g *Graph) (*stdlib.Function, error) {
	s.graphs = append(s.graphs, g)
	return g.Objective.Function(), nil
}

func (s *spy) Prox(g *Graph, v []float64, step float64) ([]float64, error) {
	s.graphs = append(s.graphs, g)
	return slices.Repeat([]float64{step * valueAt(g.Objective, v)[0]}, len(v)), nil
}

func (s *spy) ConjProx(g *Graph, v []float64, step float64) ([]float64, error) {
	return s.Prox(g, v, -step)
}

func (s *spy) Gradient(g *Graph, v []float64) ([]float64, error) { return s.Prox(g, v, 100) }

func TestSpecialForms(t *testing.T) {
	for text, want := range map[string]float64{
		"prox(l1(x), x=[1, -2], step=2)":                             6,
		"conj_prox(l1(u), u=[3i, 4])":                                -7,
		"gradient(sqnorm(x), x=2)":                                   400,
		"data x = 5; prox(l1(x), x=x + 1)":                           6,
		"let r = x - 1; let f = l1(r); prox(f, x=3) + prox(f, x=11)": 12,
		"data x = 5; let r = 2 x; r + prox(l1(r), x=1) + r":          22,
		"let f(t) = t * l1(x); prox(f(3), x=2)":                      6,
		"let p(x) = prox(l1(x), x=x + 1); p(1)":                      2,
		"prox(l1(x - prox(l1(x), x=10)), x=1)":                       9,
	} {
		if got := mustEval(t, text).Data[0]; got != want {
			t.Errorf("%s is %g, want %g", text, got, want)
		}
	}
	for _, form := range SpecialForms() {
		mustEval(t, form.Examples[0])
	}
}

func TestSpecialFormIsSolvedOnce(t *testing.T) {
	file, c := setUp(t, "var x = prox(l1(x), x=y); let r = x - prox(l2(x), x=y); sqnorm(r)")
	if _, err := Build(t.Context(), file, c); err != nil || len(c.Calculus.(*spy).graphs) != 2 {
		t.Errorf("got %d solves, and the error %v", len(c.Calculus.(*spy).graphs), err)
	}
}

func TestProximable(t *testing.T) {
	file, c := setUp(t, "var z[2]; var x[3]; l1(z) + same(l1(x))")
	c.Library = library.With(&stdlib.Entry{Signature: "same(f)", Build: func(call *stdlib.Call) stdlib.Value {
		functions, u, err := call.Proximable(call.Expr("f"))
		if err != nil {
			call.Fail("f", "%v", err)
		}
		return call.Function(functions[0], u)
	}})
	g, err := Build(t.Context(), file, c)
	if err != nil {
		t.Fatal(err)
	}
	view := c.Calculus.(*spy).graphs[0]
	u := view.Objective.Inputs()[0].Unknown()
	if u != view.Unknowns[0] || u.Offset != 0 || view.Size != 3 || g.Unknowns[1].Offset != 2 || view.Objective.Text() != "l1(x)" {
		t.Errorf("the view is %+v, of %+v", view, u)
	}
	file, _ = setUp(t, "var z[3]; var x[3]; same(l1(x - z))")
	_, err = Build(t.Context(), file, c)
	requireOneError(t, err, "both x and z")
}

func TestMemo(t *testing.T) {
	const program = `data h = "h"; param t = 1; param s = 1; let f(u) = %s; data a = f(h); let b = a + t
		data e = prox(l1(u - a), u=h); sqnorm(x - b - e)*s`
	memo, loads, solves := new(Memo), 0, new(spy)
	build := func(body string, data map[string]*array.Array) (a, b *array.Array) {
		file, c := setUp(t, fmt.Sprintf(program, body))
		c.Memo, c.Data, c.Calculus = memo, data, solves
		c.Load = func(string) (*array.Array, error) { loads++; return array.Vector(1, 2), nil }
		if _, err := Build(t.Context(), file, c); err != nil {
			t.Fatal(err)
		}
		return memo.constants["a"].value, memo.constants["b"].value
	}
	a, b := build("2 u", nil)
	if a2, b2 := build("2 u", map[string]*array.Array{"s": array.Scalar(5)}); a2 != a || b2 != b {
		t.Error("constants that do not read s were computed again")
	}
	if a2, b2 := build("2 u", map[string]*array.Array{"t": array.Scalar(5)}); a2 != a || !slices.Equal(b2.Data, []float64{7, 9}) {
		t.Errorf("with t = 5, b is %v", b2.Data)
	}
	if len(solves.graphs) != 1 {
		t.Errorf("the prox was solved %d times", len(solves.graphs))
	}
	if _, b2 := build("3 u", nil); !slices.Equal(b2.Data, []float64{4, 7}) {
		t.Errorf("with a new f, b is %v", b2.Data)
	}
	if _, b2 := build("3 u", map[string]*array.Array{"h": array.Vector(0, 1)}); !slices.Equal(b2.Data, []float64{1, 4}) {
		t.Errorf("with h bound, b is %v", b2.Data)
	}
	if loads != 1 {
		t.Errorf("the file was read %d times", loads)
	}
}

// longSum returns a program of n terms.
func longSum(n int) string {
	var text strings.Builder
	text.WriteString("sqnorm(x - y)")
	for i := 1; i < n; i++ {
		fmt.Fprintf(&text, " + %d*sqnorm(x[%d] - %[1]d)", i, i%3)
	}
	return text.String()
}

func TestLongSumIsOneNode(t *testing.T) {
	const n = 10_000
	objective := mustBuild(t, longSum(n)).Objective
	want := n*n*(n-1)*(n-1)/4 + mustEval(t, "sqnorm(y)").Data[0] // Σ i³ = (Σ i)²
	if got := valueAt(objective, make([]float64, 3)); len(objective.Inputs()) != n || !near(got, []float64{want}) {
		t.Errorf("got %d terms with the sum %g, want %g", len(objective.Inputs()), got, want)
	}
}

func BenchmarkBuild(b *testing.B) {
	for name, text := range map[string]string{
		"tiny": "0.5*sqnorm(A x - y) + 0.1*tv(x) s.t. x >= 0", "1000 terms": longSum(1000), "10000 terms": longSum(10_000),
	} {
		b.Run(name, func(b *testing.B) {
			file, c := setUp(b, text)
			for b.Loop() {
				if _, err := Build(b.Context(), file, c); err != nil {
					b.Fatal(err)
				}
			}
		})
	}
}
