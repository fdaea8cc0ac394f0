package proxrules

import (
	"testing"

	"github.com/prox/prox/dsl"
	"github.com/prox/prox/graph"
	"github.com/prox/prox/internal/pool"
	"github.com/prox/prox/solvers"
	"github.com/prox/prox/stdlib/builtin"
)

// fixtures is data for any test program.
const fixtures = `
data A = randn([8, 12], seed=1)
data y = randn(8, seed=2)
data T = randn([30, 12], seed=3)
data b = randn(30, seed=4)
data v = 2*randn(12, seed=5)
data w = [1, 2, 0, -3, 1, 0.5, 2, 1, 4, -1, 1, 2]
data V = phantom(40) + 0.1*randn([40, 40], seed=6)
data m = max(min(1e9*(rand([40, 40], seed=7) - 0.4), 1), 0)
data k = [[1, 2, 0], [1, 5, 3], [0, 2, 2]]/16
`

func build(t testing.TB, source string) *graph.Graph {
	t.Helper()
	return buildOn(t, nil, source)
}

func buildOn(t testing.TB, workers *pool.Pool, source string) *graph.Graph {
	t.Helper()
	file, err := dsl.Parse("test", fixtures+source)
	if err != nil {
		t.Fatal(err)
	}
	g, err := graph.Build(t.Context(), file, graph.Config{Library: builtin.Library(), Pool: workers, Calculus: NewCalculus(t.Context())})
	if err != nil {
		t.Fatal(err)
	}
	return g
}

func planOf(t testing.TB, source, method string) *Plan {
	t.Helper()
	p, err := New(build(t, source), Request{Method: method})
	if err != nil {
		t.Fatal(err)
	}
	return p
}

// solved runs a plan, which must end with the given status.
func solved(t testing.TB, p *Plan, want solvers.Status) *Result {
	t.Helper()
	result, err := p.Solve(t.Context(), solvers.Settings{}, nil)
	if err != nil {
		t.Fatal(err)
	}
	if result.Status != want {
		t.Fatalf("%s ended %s %s after %d iterations, want %s", result.Method, result.Status, result.Detail, result.Iterations, want)
	}
	return result
}

// evaluated returns a constant expression's value, and how its proxes were found.
func evaluated(t testing.TB, source string) ([]float64, []Treatment) {
	t.Helper()
	file, err := dsl.Parse("test", fixtures+source)
	if err != nil {
		t.Fatal(err)
	}
	calculus := NewCalculus(t.Context())
	value, err := graph.Eval(t.Context(), file, graph.Config{Library: builtin.Library(), Calculus: calculus})
	if err != nil {
		t.Fatal(err)
	}
	return value.Data, calculus.Notes
}
