package graph

import (
	"math/rand/v2"
	"strings"
	"testing"

	"github.com/prox/prox/internal/stdlibtest"
	"github.com/prox/prox/internal/vec"
)

// randomExpression fills the holes of random patterns, down to depth.
func randomExpression(r *rand.Rand, depth int) string {
	leaves := strings.Fields("x x x x x A Q Y y c col line C w D 2 1i [3] [[2]]")
	patterns := []string{
		"_ + _", "_ - _", "_ * _", "_ / _", "_ .* _", "_ ./ _", "_ @ _", "_ _", "_' _", "_'", "-_", "_^2", "2^_", "[_, _]",
		"_[0]", "_[::-1]", "_[:, 0]", "sum(_)", "sqnorm(_)", "fft(_)", "fft' _", "abs(_)", "f(_)", "f' _",
	}
	if depth == 0 || r.IntN(5) == 0 {
		return leaves[r.IntN(len(leaves))]
	}
	text := patterns[r.IntN(len(patterns))]
	for strings.Contains(text, "_") {
		text = strings.Replace(text, "_", "("+randomExpression(r, depth-1)+")", 1)
	}
	return text
}

// A random program gets a proper error, or the value that folding gives it with x as data.
func TestRandomPrograms(t *testing.T) {
	r := rand.New(rand.NewPCG(7, 8))
	declarations := []string{"", "", "var x[4]", "var x[3] complex", "var x[4, 2]", "var x[3, 1]", "var x[1]", "var x[]"}
	built := 0
	for range 2000 {
		objective := "let f(u) = A u\nminimize sqnorm(" + randomExpression(r, 3) + ")\n"
		text := objective + declarations[r.IntN(len(declarations))]
		file, c := setUp(t, text)
		g, err := Build(t.Context(), file, c)
		if err != nil {
			if strings.Contains(err.Error(), "internal error") {
				t.Errorf("%s\n%v", text, err)
			}
			continue
		}
		built++
		file, c = setUp(t, objective)
		c.Data["x"] = stdlibtest.Random(r, g.Unknowns[0].Type)
		want, err := Eval(t.Context(), file, c)
		if err != nil {
			t.Errorf("%s\n%v", text, err)
		} else if got := valueAt(g.Objective, c.Data["x"].Data); vec.AllFinite(nil, want.Data) && !near(got, want.Data) {
			t.Errorf("%s\nis %v, but folds to %v", text, got, want.Data)
		}
	}
	if built < 200 {
		t.Errorf("only %d programs were valid", built)
	}
}
