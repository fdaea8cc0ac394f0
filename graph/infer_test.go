package graph

import (
	"os"
	"path/filepath"
	"strings"
	"testing"

	"github.com/prox/prox/dsl"
	"github.com/prox/prox/internal/array"
	"github.com/prox/prox/internal/files"
	"github.com/prox/prox/internal/sharedtest"
)

func TestInference(t *testing.T) {
	for _, c := range [][2]string{
		{"sqnorm(A x - y)", "vector of 4"},
		{"sqnorm(A x - col)", "vector of 4"},
		{"sqnorm(line - A x)", "vector of 4"},
		{"sqnorm(x - col)", "vector of 3"},
		{"sqnorm(col x - y)", "vector of 1"},
		{"sqnorm(A x - Y)", "4×2 array"},
		{"l1(A x) + sqnorm(Y .* (A x))", "4×2 array"},
		{"sqnorm(x A - Q)", "4×3 array"},
		{"sqnorm(x @ c - y)", "3×4 array"},
		{"sqnorm(x' - A)", "4×3 array"},
		{"l1(x) s.t. A x == y", "vector of 4"},
		{"c' x", "vector of 4"},
		{"x' c", "vector of 4"},
		{"col' x", "vector of 3"},
		{"0.5 * x' * Q * x", "vector of 4"},
		{"dot(c, x)", "vector of 4"},
		{"sqnorm(conv(k, x) - M)", "6×8 array"},
		{"let blur(u) = conv(k, u); sqnorm(blur x - M)", "6×8 array"},
		{"let f(u) = A u; sqnorm(f' x - c)", "vector of 3"},
		{"sqnorm(m .* (x - M))", "6×8 array"},
		{"sqnorm(c .* x) + sqnorm(x - A)", "3×4 array"},
		{"sqnorm(x - c) + sqnorm(x - A)", "3×4 array"},
		{"sqnorm(x - mean(x) - y)", "vector of 3"},
		{"sqnorm(exp(x)^2 - y)", "vector of 3"},
		{"sqnorm([x, 2 x] - Y')", "vector of 3"},
		{"l1(x) s.t. x >= y", "vector of 3"},
		{"sqnorm(x - A) s.t. x >= c", "3×4 array"},
		{"sqnorm(x, weights=abs(y))", "vector of 3"},
		{"sqnorm(x - 3)", "scalar"},
		{"x*x - exp(x)", "scalar"},
		{"var x = M; l1(x)", "6×8 array"},
		{"var x = 0; sqnorm(x - y)", "vector of 3"},
		{"var x[shape(A)]; l1(x)", "3×4 array"},
		{"var x; var z[shape(x)[0]]; sqnorm(x - y) + l1(z)", "vector of 3; vector of 3"},
		{"var L; var S; l1(L) + l1(S) s.t. L + S == M", "6×8 array; 6×8 array"},
		{"var x; var b[1]; sqnorm(A x + b - y)", "vector of 4; vector of 1"},
		{"var x; var b = [0]; logistic(y .* (A x + b))", "vector of 4; vector of 1"},
		{"var x; var z; sqnorm(A x - z) + l1(z)", "vector of 4; vector of 3"},
		{"var x; var z; l1(z) s.t. A x - y == z", "vector of 4; vector of 3"},
		{"var x; var t; minimize t s.t. -t <= A x - y <= t", "vector of 4; scalar"},
		{"var x; var t; sqnorm(x - y) + t^2 s.t. l1(x) <= t", "vector of 3; scalar"},

		{"sqnorm(m .* fft(x) - W)", "complex 6×8 array"},
		{"sqnorm(abs2(C x) - y)", "complex vector of 4"},
		{"sqnorm(x - w) s.t. abs(x) <= 1", "complex vector of 3"},
		{"var x = y; sqnorm(x - w)", "complex vector of 3"},
		{"var x[3] = w; l1(x)", "complex vector of 3"},
		{"var x complex; sqnorm(x - y)", "complex vector of 3"},
		{"sqnorm(fft(x) - M)", "6×8 array"},
		{"sqnorm(abs(x) - w)", "vector of 3"},
		{"sqnorm(fft(x) - W) s.t. x >= 0", "6×8 array"},
		{"sqnorm(fft(x) - w) s.t. x in simplex", "vector of 3"},
		{"var x real; sqnorm(x - w)", "vector of 3"},
		{"var x[3]; sqnorm(x - w)", "vector of 3"},
	} {
		t.Run(c[0], func(t *testing.T) {
			var types []string
			for _, u := range mustBuild(t, c[0]).Unknowns {
				types = append(types, u.Type.String())
			}
			if got := strings.Join(types, "; "); got != c[1] {
				t.Errorf("got %s, want %s", got, c[1])
			}
		})
	}
}

func TestReferenceCasesBuild(t *testing.T) {
	paths, _ := filepath.Glob(filepath.Join(sharedtest.Path(t, "cases"), "*", "problem.prox"))
	if len(paths) == 0 {
		t.Fatal("there are no cases")
	}
	for _, path := range paths {
		t.Run(filepath.Base(filepath.Dir(path)), func(t *testing.T) {
			text, err := os.ReadFile(path)
			if err != nil {
				t.Fatal(err)
			}
			file, err := dsl.Parse(path, string(text))
			if err != nil {
				t.Fatal(err)
			}
			load := func(ref string) (*array.Array, error) { return files.Read(os.DirFS(filepath.Dir(path)), ref) }
			g, err := Build(t.Context(), file, Config{Library: library, Load: load})
			if err != nil {
				t.Fatal(err)
			}
			if !isConvex(g) {
				t.Error("the problem is not proved convex")
			}
		})
	}
}
