package graph

import (
	"sync"
	"testing"

	"gorgonia.org/gorgonia"

	"github.com/prox/prox/internal/array"
)

// Gorgonia merges unnamed inputs of one shape, and constants that print alike.
func TestDifferentDataIsNotMerged(t *testing.T) {
	file, c := setUp(t, "var x[1000]; var z[1000]; sum(x + p) + sum(x + q) + dot(p, z) + dot(q, z) + huber(z, delta=1) + huber(z, delta=2)")
	p, q := array.New(array.Real(1000)), array.New(array.Real(1000))
	p.Data[500], q.Data[500] = 1, 10
	c.Data["p"], c.Data["q"] = p, q
	g, err := Build(t.Context(), file, c)
	if err != nil {
		t.Fatal(err)
	}
	x := make([]float64, g.Size)
	x[1500] = 4
	if got, want := valueAt(g.Objective, x)[0], 1+10+4+40+3.5+6; got != want {
		t.Errorf("got %g, want %g", got, want)
	}
	nodes, distinct := below(g.Objective), map[*gorgonia.Node]bool{}
	for _, n := range nodes {
		distinct[n.Gorgonia()] = true
	}
	if len(distinct) != len(nodes) {
		t.Errorf("%d nodes share %d Gorgonia nodes", len(nodes), len(distinct))
	}
}

func TestEqualNodesAreShared(t *testing.T) {
	terms := mustBuild(t, "var x[4]; l1(x[1:]) + l1(x[1:4]) + l1(x[:3]) + l1(x[3:0:-1])").Objective.Inputs()
	if terms[0] != terms[1] || terms[0] == terms[2] || terms[0] == terms[3] {
		t.Errorf("only the first two of %v are equal", terms)
	}
}

func TestInputsAreGorgoniasEdges(t *testing.T) {
	for _, n := range below(mustBuild(t, "sqnorm(A x - y) + l1(x .* x)").Objective) {
		children := n.Gorgonia().Graph().From(n.Gorgonia().ID())
		for _, in := range n.Inputs() {
			if !children.Next() || children.Node() != in.Gorgonia() {
				t.Errorf("%s lacks the edge to %s", n.Text(), in.Text())
			}
		}
	}
}

// Gorgonia's graphs share state, so this fails under -race without the lock.
func TestConcurrentBuilds(t *testing.T) {
	file, _ := setUp(t, "sqnorm(A x - y) + sqnorm(x) + sum(exp(x))")
	want := mustEval(t, "1 - 2 A' y").Data
	var wg sync.WaitGroup
	for range 8 {
		wg.Go(func() {
			for range 20 {
				g, err := Build(t.Context(), file, Config{Library: library, Data: map[string]*array.Array{"A": samples["A"], "y": samples["y"]}})
				if err != nil {
					t.Error(err)
					return
				}
				d, err := g.Differentiate([]float64{1}, []*Node{g.Objective})
				if err != nil || !near(valueAt(d.Gradients[g.Unknowns[0].Node], make([]float64, 4)), want) {
					t.Errorf("the gradient is wrong; error: %v", err)
				}
			}
		})
	}
	wg.Wait()
}

// Gorgonia's built-in ops can't be inspected, so only its + may appear.
func TestDerivativeHoldsOnlyOurOpsAndAdditions(t *testing.T) {
	g := mustBuild(t, "var x[4]; sum(x) + sqnorm(x - sum(x .* x))")
	d, err := g.Differentiate([]float64{1}, []*Node{g.Objective})
	if err != nil {
		t.Fatal(err)
	}
	additions := 0
	for _, n := range d.Terms[0].Graph().AllNodes() {
		if _, ours := n.Op().(*op); !ours && !n.IsVar() {
			if additions++; n.Op().String() != "+ false" {
				t.Errorf("the derivative holds the op %v", n.Op())
			}
		}
	}
	if additions != 3 {
		t.Errorf("x has four uses, but there are %d additions", additions)
	}
}

// Gorgonia takes the shapes 3 and 3×1 for the same.
func TestColumnAndVectorDiffer(t *testing.T) {
	terms := mustBuild(t, "var x[1, 3]; l1(reshape(x, [3, 1])) + l1(reshape(x, [3]))").Objective.Inputs()
	column, vector := terms[0].Inputs()[0], terms[1].Inputs()[0]
	if !column.Type().Equal(array.Real(3, 1)) || !vector.Type().Equal(array.Real(3)) {
		t.Errorf("got a %s and a %s", column.Type(), vector.Type())
	}
}
