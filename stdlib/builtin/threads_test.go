package builtin_test

import (
	"slices"
	"testing"

	"github.com/prox/prox/graph"
	"github.com/prox/prox/internal/pool"
	"github.com/prox/prox/stdlib"
	"github.com/prox/prox/stdlib/builtin"
)

// TestThreads builds each entry on operands large enough to be shared out, and
// requires the same bits from one thread as from several.
func TestThreads(t *testing.T) {
	workers, library := pool.New(0), builtin.Library()
	defer workers.Stop()
	for _, name := range library.Names() {
		e := library[name]
		if e.Kind == stdlib.KindConstant || len(e.Examples) == 0 {
			continue
		}
		for _, operand := range []string{"u[5501, 3] real", "u[5501, 3] complex"} {
			serial, err := buildExample(library, nil, e.Kind, e.Examples[0], operand)
			if err != nil {
				continue
			}
			parallel, err := buildExample(library, workers, e.Kind, e.Examples[0], operand)
			if err != nil {
				t.Fatal(err)
			}
			for i, n := range serial {
				if !slices.EqualFunc(results(n), results(parallel[i]), same) {
					t.Errorf("%s on %s depends on the number of threads", n.Text(), operand)
				}
			}
		}
	}
}

// results returns what a node's methods give at a fixed point.
func results(n *graph.Node) []float64 {
	c := newChecker("", nil)
	switch n.Kind() {
	case graph.KindFunction:
		f := function{c, n.Function(), n.Function().In.Len()}
		all, u := functionResults(f.Function), fixed(f.n)
		if f.Gradient != nil {
			all = append(all, f.gradient(u)...)
		}
		if f.Conjugate != nil {
			y := f.projectDual(u)
			all = slices.Concat(all, y, []float64{f.Conjugate(y)})
		}
		return all
	case graph.KindLinear:
		k := operator{c, n.Operator()}
		return append(k.apply(fixed(k.In.Len())), k.adjoint(fixed(k.Out.Len()))...)
	case graph.KindMap:
		m := newMapping(c, n.Mapping())
		return append(m.apply(fixed(m.n)), m.pullback(fixed(m.Out.Len()), fixed(m.n))...)
	}
	return nil
}
