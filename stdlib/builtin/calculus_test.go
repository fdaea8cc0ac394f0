package builtin_test

import (
	"errors"

	"github.com/prox/prox/graph"
	"github.com/prox/prox/stdlib"
)

// calculus serves the entries that wrap a function of the unknown itself.
type calculus struct{ graph.Calculus }

func (calculus) Function(g *graph.Graph) (*stdlib.Function, error) {
	if n := g.Objective; n.Kind() == graph.KindFunction && n.Inputs()[0].Kind() == graph.KindUnknown {
		return n.Function(), nil
	}
	return nil, errors.New("only a function of the unknown itself is known here")
}
