package graph

import (
	"fmt"
	"strings"

	"gorgonia.org/gorgonia"

	"github.com/prox/prox/dsl"
	"github.com/prox/prox/internal/array"
	"github.com/prox/prox/stdlib"
)

// Kind says what a node computes.
type Kind int

// The kinds of node. The last three occur only in derivatives, where c is the
// derivative with respect to the result of the node that was differentiated.
const (
	KindUnknown  Kind = iota
	KindConstant      // only as an input of a sum, or as a whole objective
	KindLinear        // Operator applied to the input
	KindSum           // of inputs that have the node's type
	KindFunction      // Function of the input
	KindMap           // Mapping of the inputs
	KindAdjoint       // Kᴴc, of the input c
	KindGradient      // c·∇f(u), of the inputs c, u
	KindPullback      // Jᵀc for one Argument of a Mapping, of c and the mapping's inputs
)

// Node is a typed view of a Gorgonia node. There is one for each, so nodes can
// be compared by pointer.
type Node struct {
	op    *op
	expr  *gorgonia.Node
	edges gorgonia.Nodes // expr's own list of children, for which it has no accessor
}

// Gorgonia returns the node that n is a view of.
func (n *Node) Gorgonia() *gorgonia.Node { return n.expr }

// Kind returns what the node computes.
func (n *Node) Kind() Kind { return n.op.kind }

// Type returns the type of the node's value.
func (n *Node) Type() array.Type { return n.op.out }

// Inputs returns the node's operands, in a new slice.
func (n *Node) Inputs() []*Node {
	inputs := make([]*Node, len(n.edges))
	for i, child := range n.edges {
		inputs[i] = n.op.store.view(child)
	}
	return inputs
}

// Constant returns the dense value of a KindConstant node, or nil.
func (n *Node) Constant() *array.Array { return n.op.constant }

// Unknown returns the unknown of a KindUnknown node, or nil.
func (n *Node) Unknown() *Unknown { return n.op.unknown }

// Operator returns the operator of a KindLinear or KindAdjoint node, or nil.
func (n *Node) Operator() *stdlib.Operator { return n.op.operator }

// Function returns the function of a KindFunction or KindGradient node, or nil.
func (n *Node) Function() *stdlib.Function { return n.op.function }

// Mapping returns the mapping of a KindMap or KindPullback node, or nil.
func (n *Node) Mapping() *stdlib.Mapping { return n.op.mapping }

// Applies returns the mapping of a KindMap node and its first input, or nils.
func (n *Node) Applies() (*stdlib.Mapping, stdlib.Expr) {
	if n.Kind() != KindMap {
		return nil, nil
	}
	return n.Mapping(), n.Inputs()[0]
}

// Argument returns which input of its mapping a KindPullback node is for.
func (n *Node) Argument() int { return n.op.argument }

// Curvature returns what is proved of every element of the node's value.
// Constants are Affine.
func (n *Node) Curvature() stdlib.Curvature { return n.op.curvature }

// Smooth reports whether every function and mapping at or below the node is.
func (n *Node) Smooth() bool { return n.op.smooth }

// Errorf returns an error placed at the node's text.
func (n *Node) Errorf(hint, format string, args ...any) *dsl.Error {
	return errorAt(n.op.store.source, n.op.span, hint, format, args...)
}

func errorAt(source *dsl.Source, span dsl.Span, hint, format string, args ...any) *dsl.Error {
	return &dsl.Error{Source: source, Span: balanced(source, span), Message: fmt.Sprintf(format, args...), Hint: hint}
}

// balanced widens a span that runs from one operand to another, to take in the
// brackets that it cuts.
func balanced(source *dsl.Source, span dsl.Span) dsl.Span {
	unopened, unclosed := 0, 0
	for _, r := range source.Slice(span) {
		switch {
		case r == '(':
			unclosed++
		case r == ')' && unclosed > 0:
			unclosed--
		case r == ')':
			unopened++
		}
	}
	for ; unopened > 0; unopened-- {
		if before, ok := strings.CutSuffix(strings.TrimRight(source.Text[:span.Start], " \t\r\n"), "("); ok {
			span.Start = len(before)
		}
	}
	for ; unclosed > 0; unclosed-- {
		if after, ok := strings.CutPrefix(strings.TrimLeft(source.Text[span.End:], " \t\r\n"), ")"); ok {
			span.End = len(source.Text) - len(after)
		}
	}
	return span
}

// below returns roots and the nodes beneath them, each after its inputs.
func below(roots ...*Node) []*Node {
	var order []*Node
	seen := map[*Node]bool{}
	var visit func(n *Node)
	visit = func(n *Node) {
		if seen[n] {
			return
		}
		seen[n] = true
		for _, in := range n.Inputs() {
			visit(in)
		}
		order = append(order, n)
	}
	for _, root := range roots {
		visit(root)
	}
	return order
}

// unknownsBelow returns the unknowns on which roots depend.
func unknownsBelow(roots ...*Node) []*Unknown {
	var unknowns []*Unknown
	for _, n := range below(roots...) {
		if n.Kind() == KindUnknown {
			unknowns = append(unknowns, n.Unknown())
		}
	}
	return unknowns
}
