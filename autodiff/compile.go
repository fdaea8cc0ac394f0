package autodiff

import (
	"slices"

	"github.com/prox/prox/graph"
	"github.com/prox/prox/stdlib"
)

// batchTerms is the number of terms that Gorgonia differentiates at once, as
// its time grows with the square of the number of nodes. The adjoint of an
// operator that several batches share runs once for each.
const batchTerms = 128

// Term is Weight·Node, for a real Node with one element.
type Term struct {
	Weight float64
	Node   *graph.Node
}

// Compile returns the program for the sum of terms, as a function of all the
// unknowns of g. It leaves g unchanged.
func Compile(g *graph.Graph, terms []Term) (*Program, error) {
	for _, t := range terms {
		if t.Node.Type().Len() != 1 {
			return nil, t.Node.Errorf("reduce it with sum or sqnorm", "only a real scalar has a gradient, but this is a %s", t.Node.Type())
		}
	}
	terms = splitSums(terms)

	l := newLowering(g)
	values := make([]operand, len(terms))
	varying := make([]Term, 0, len(terms))
	for i, t := range terms {
		values[i] = l.lower(t.Node).times(t.Weight)
		if t.Node.Kind() != graph.KindConstant {
			varying = append(varying, t)
		}
	}
	p := &Program{pool: g.Pool(), value: l.one.times(0)}
	if len(values) > 0 {
		p.value = l.sum(values)
	}
	forwardSteps := len(l.steps)

	gradients, err := l.gradients(g, varying)
	if err != nil {
		return nil, err
	}
	for _, u := range g.Unknowns {
		p.inputs = append(p.inputs, window{l.lower(u.Node).buffer, u.Offset})
		p.outputs = append(p.outputs, window{l.output(gradients[u.Node], u.Type.Len()), u.Offset})
	}
	steps := writeInPlace(l.steps)
	allocate(steps, p.value.buffer)
	p.forward, p.backward = steps[:forwardSteps], steps[forwardSteps:]
	return p, nil
}

// gradients lowers the gradient of terms, and returns it by the node of each
// unknown that they use.
func (l *lowering) gradients(g *graph.Graph, terms []Term) (map[*graph.Node]operand, error) {
	totals := map[*graph.Node]operand{}
	for batch := range slices.Chunk(terms, batchTerms) {
		weights, nodes := make([]float64, len(batch)), make([]*graph.Node, len(batch))
		for i, t := range batch {
			weights[i], nodes[i] = t.Weight, t.Node
		}
		d, err := g.Differentiate(weights, nodes)
		if err != nil {
			return nil, err
		}
		for _, u := range g.Unknowns {
			if d.Gradients[u.Node] == nil {
				continue
			}
			part := l.lower(d.Gradients[u.Node])
			if total, ok := totals[u.Node]; ok {
				part = l.sum([]operand{total, part})
			}
			totals[u.Node] = part
		}
	}
	return totals, nil
}

// splitSums replaces sums, and their multiples, by their terms. A sum that is
// met a second time stays whole, so shared sums cannot multiply the terms.
func splitSums(terms []Term) []Term {
	var split []Term
	seen := map[*graph.Node]bool{}
	var visit func(weight float64, n *graph.Node)
	visit = func(weight float64, n *graph.Node) {
		if factor, ok := scalarFactor(n.Operator()); ok {
			visit(weight*factor, n.Inputs()[0])
			return
		}
		if n.Kind() != graph.KindSum || seen[n] {
			split = append(split, Term{weight, n})
			return
		}
		seen[n] = true
		for _, in := range n.Inputs() {
			visit(weight, in)
		}
	}
	for _, t := range terms {
		visit(t.Weight, t.Node)
	}
	return split
}

// scalarFactor returns a if k multiplies the flat array by a.
func scalarFactor(k *stdlib.Operator) (a float64, ok bool) {
	if k == nil || len(k.Diagonal) != 1 || k.In.Len() != k.Out.Len() {
		return 0, false
	}
	return k.Diagonal[0], true
}
