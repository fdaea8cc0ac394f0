package graph

import (
	"math/rand/v2"
	"testing"

	"github.com/prox/prox/internal/array"
	"github.com/prox/prox/internal/stdlibtest"
)

func TestConstants(t *testing.T) {
	const prelude = "let B = [[1, 2], [3, 4]]; let v = [10, 20, 30, 40, 50]; let T = reshape(linspace(0, 23, 24), [2, 3, 4])\n"
	for _, c := range [][2]string{
		{"1 + 2*3 - 8/4", "5"},
		{"49/49 + 2^3^2", "513"},
		{"B [1, 1]", "[3, 7]"},
		{"B @ [1, 1] + B([1, 0]) + B * [0, 1]", "[6, 14]"},
		{"B' [1, 1]", "[4, 6]"},
		{"B'' B", "[[7, 10], [15, 22]]"},
		{"[1, 1] @ B", "[4, 6]"},
		{"[1, 2]' B [1, 1]", "17"},
		{"2 * [1, 2]' * B * [1, 1]", "34"},
		{"[1, 2] [3, 4, 5]'", "[[3, 4, 5], [6, 8, 10]]"},
		{"[1i, 2]' [1i, 1]", "3 + 0i"},
		{"[1i, 2] @ [1i, 1]", "1 + 0i"},
		{"[[1i, 2], [0, 1]]'", "[[-1i, 0], [2, 1]]"},
		{"[[1i, 2], [0, 1]]' [1, 1]", "[-1i, 3]"},
		{"B .* [10, 100]", "[[10, 200], [30, 400]]"},
		{"B - [[1], [2]]", "[[0, 1], [1, 2]]"},
		{"[[1], [2]] + [10, 20]", "[11, 22]"},
		{"[10, 20] .* [[1, 2]]", "[10, 40]"},
		{"B - [[1], [2]] - [1, 0]", "[[-1, 1], [0, 2]]"},
		{"[[1], [2]] + [[10, 20]]", "[[11, 21], [12, 22]]"},
		{"B [[1, 1]]", "[3, 7]"},
		{"[[1], [2]] [3]", "[3, 6]"},
		{"[2] * B", "[[2, 4], [6, 8]]"},
		{"12 ./ B", "[[12, 6], [4, 3]]"},
		{"B^[1, 2]", "[[1, 4], [3, 16]]"},
		{"let t = 3; t(1 + 1)^2", "12"},
		{"B([1, 0])^2", "[1, 9]"},
		{"v[-1]", "50"},
		{"v[1:] - v[:-1]", "[10, 10, 10, 10]"},
		{"v[::-2]", "[50, 30, 10]"},
		{"v[3:0:-1]", "[40, 30, 20]"},
		{"v[-99:99:3]", "[10, 40]"},
		{"v[99:-99:-4]", "[50, 10]"},
		{"v[[4, 0, -1]]", "[50, 10, 50]"},
		{"B[1]", "[3, 4]"},
		{"B[:, 0]", "[1, 3]"},
		{"B[[0, 1], [1, 0]]", "[2, 3]"},
		{"T[1, :, [0, 3]]", "[[12, 16, 20], [15, 19, 23]]"},
		{"T[:, 1, [0, 3]]", "[[4, 7], [16, 19]]"},
		{"T[1, ::2, -1]", "[15, 23]"},
		{"let f(u, t) = t * u; f(t=2, u=[1, 2])", "[2, 4]"},
		{"let twice(f, u) = f(f(u)); let g(u) = B u; twice(g, [1, 0])", "[7, 15]"},
		{"let g(u) = B u + 2 u; g' [1, 1] + g'([0, 1])", "[9, 14]"},
		{"fft' fft [1, 2, 3]", "[1 + 0i, 2, 3]"},
		{"cumsum' [1, 2, 3]", "[6, 5, 3]"},
		{"let sum = 2; let inf = 1; sum + inf", "3"},
		{"sum(B, axis=all) + sqnorm(B, weights=none)", "40"},
		{"D' D @ [1, 1, 1, 1]", "[-3, 4, 0, 12]"},
		{"[1, 1, 1] @ D", "[-1, 2, 0, 4]"},
		{"B @ D[:2] + 1", "[[1, 3, 1, 1], [1, 7, 1, 1]]"},
	} {
		t.Run(c[0], func(t *testing.T) {
			got, want := mustEval(t, prelude+c[0]), mustEval(t, c[1])
			if !got.Equal(want.Type) || !near(got.Data, want.Data) {
				t.Errorf("got the %s %v, want %s", got.Type, got.Data, c[1])
			}
		})
	}
}

func TestSparseStaysSparse(t *testing.T) {
	for _, text := range []string{"2*D", "-D", "D'", "D/4", "D*1i", "2 .* D'", "D' D"} {
		got, want := mustEval(t, text), mustEval(t, "let D = [[0, 2, 0, 0], [0, 0, 0, 0], [-1, 0, 0, 4]]; "+text)
		if got.Sparse == nil || !got.Equal(want.Type) || !near(got.Dense().Data, want.Data) {
			t.Errorf("%s is %+v, want %v in sparse form", text, got, want.Data)
		}
	}
}

// An expression must have one value whether x is an unknown or data.
func TestNodesAgreeWithFolding(t *testing.T) {
	r := rand.New(rand.NewPCG(3, 4))
	for _, c := range []struct {
		declaration string
		texts       []string
	}{
		{"var x[4]", []string{
			"A x - y", "col - A x", "y - 2 A x/3", "c' x", "x' c", "x @ c", "x' Q x", "x' x", "x x'", "x' A'", "D x", "C x - w", "A' A x",
			"x .* x ./ c", "c ./ x", "2^x", "x^2", "abs(x)^x", "Q - x", "x[::-1] + x[0]", "[x[1], 2, sum(x)]", "[x, c]", "1i x + c", "x[0] * A",
		}},
		{"var x[4] complex", []string{"x' x", "c' x", "x' (1i c)", "A x", "w' C x", "x' C'", "c .* x", "x / 2i", "x^2"}},
		{"var x[4, 2]", []string{"A x - Y", "x' x", "x [1, 2]", "c' x", "x @ Y'", "D x", "x' D'", "C x", "x[:, 0]", "x .* [1, 2]"}},
		{"var x[1]", []string{"x * A", "y + x", "col x", "[x, 1]", "y / x"}},
	} {
		for _, text := range c.texts {
			t.Run(c.declaration+" "+text, func(t *testing.T) {
				g := mustBuild(t, c.declaration+"\nsqnorm("+text+")")
				x := stdlibtest.Random(r, g.Unknowns[0].Type)
				file, config := setUp(t, text)
				config.Data["x"] = x
				want, err := Eval(t.Context(), file, config)
				if err != nil {
					t.Fatal(err)
				}
				n := g.Objective.Inputs()[0]
				if got := valueAt(n, x.Data); !n.Type().Equal(want.Type) || !near(got, want.Data) {
					t.Errorf("got the %s %v, want the %s %v", n.Type(), got, want.Type, want.Data)
				}
			})
		}
	}
}

func TestAdjointOfFunction(t *testing.T) {
	for _, c := range [][3]string{
		{"conv(k, u, boundary=\"zero\")", "M", "m"},
		{"m .* fft(u) - 2 u", "W", "fft(M)"},
		{"C u", "c + 1i", "w"},
		{"A u", "randn([4, 2])", "Y"},
		{"reshape(u, [4])[1:] - A u", "c", "y"},
	} {
		sides := mustEval(t, "let f(u) = "+c[0]+"; let a = "+c[1]+"; let r = "+c[2]+"\n[dot(f a, r), dot(a, f' r)]").Data
		if !near(sides[:1], sides[1:]) {
			t.Errorf("for %s, ⟨f a, r⟩ and ⟨a, f' r⟩ are %v", c[0], sides)
		}
	}
}

func TestTransposeIsFormedOnce(t *testing.T) {
	terms := mustBuild(t, "sqnorm(A' x - c) + l1(A' x)").Objective.Inputs()
	first, second := terms[0].Inputs()[0].Inputs()[0].Operator().Matrix, terms[1].Inputs()[0].Operator().Matrix
	if first == nil || first != second || !first.Equal(array.Real(4, 3)) {
		t.Errorf("the two uses of A' have the matrices %p and %p", first, second)
	}
}
