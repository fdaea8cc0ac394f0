package graph

import (
	"slices"
	"strconv"
	"strings"

	"github.com/prox/prox/dsl"
)

// origin is the text that a node came from.
type origin struct {
	span   dsl.Span
	within *expansion // of the let function that holds span, if any
	// exact says that the node is the text's value, and not only a step towards it.
	exact bool
	// negated says that it is minus that value, as is the convex function in entropy(x).
	negated bool
}

// expansion is one call of a let function.
type expansion struct {
	let   *dsl.LetDecl
	args  []dsl.Span
	outer *expansion // that holds the call
}

// claim names n by the first expression whose value it is.
func (n *Node) claim(o origin) {
	if n.op.exact {
		return
	}
	o.exact = true
	n.op.origin = o
	if u := n.negationOf(); u != nil && !u.op.exact {
		o.exact, o.negated = false, true
		u.op.origin = o
	}
}

// negationOf returns u if n is −u, and otherwise nil.
func (n *Node) negationOf() *Node {
	if n.Kind() == KindLinear && slices.Equal(n.Operator().Diagonal, []float64{-1}) {
		return n.Inputs()[0]
	}
	return nil
}

// Text returns an expression for the node, in the words of the program: the first
// that has its value or, failing that, the one for which it was made. In the body
// of a let function, the arguments stand in place of the parameters.
func (n *Node) Text() string { return n.TextTimes(1) }

// TextTimes is Text for weight times the node.
func (n *Node) TextTimes(weight float64) string {
	o := n.op.origin
	if u := n.negationOf(); u != nil && !o.exact && u.op.exact {
		return u.TextTimes(-weight)
	}
	if o.negated {
		weight = -weight
	}
	budget := mostSubstitutions
	text := o.within.spell(n.op.store.source, o.span, &budget)
	if weight == 1 {
		return text
	}
	if outsideBrackets(text, "+-−") {
		text = "(" + text + ")"
	}
	if weight == -1 {
		return "-" + text
	}
	return strconv.FormatFloat(weight, 'g', 6, 64) + "*" + text
}

// mostSubstitutions keeps the text of deeply nested let functions short.
const mostSubstitutions = 16

// spell returns the text of span, which lies in x's body or, if x is nil, in none.
func (x *expansion) spell(source *dsl.Source, span dsl.Span, budget *int) string {
	span = balanced(source, span)
	if x == nil {
		return source.Slice(span)
	}
	var text strings.Builder
	done := span.Start
	dsl.Walk(x.let.Value, func(node dsl.Node) bool {
		name, ok := node.(*dsl.Name)
		if !ok || name.Start < done || name.End > span.End || *budget == 0 {
			return true
		}
		i := slices.IndexFunc(x.let.Params, func(p *dsl.Name) bool { return p.Text == name.Text })
		if i < 0 || strings.HasPrefix(strings.TrimSpace(source.Text[name.End:span.End]), "=") {
			return true
		}
		*budget--
		arg := x.outer.spell(source, x.args[i], budget)
		if outsideBrackets(arg, "+-−*/^@ ") && !standsAlone(source.Text[span.Start:name.Start], source.Text[name.End:span.End]) {
			arg = "(" + arg + ")"
		}
		text.WriteString(source.Text[done:name.Start] + arg)
		done = name.End
		return true
	})
	whole := dsl.Source{Text: text.String() + source.Text[done:span.End]}
	return whole.Slice(dsl.Span{End: len(whole.Text)})
}

// standsAlone reports whether an expression between two texts needs no brackets.
func standsAlone(before, after string) bool {
	before, after = "("+strings.TrimSpace(before), strings.TrimSpace(after)+")"
	return strings.ContainsAny(before[len(before)-1:], "([,=") && strings.ContainsAny(after[:1], ")],+-")
}

// outsideBrackets reports whether text has one of chars outside all brackets.
func outsideBrackets(text, chars string) bool {
	depth := 0
	for _, r := range text {
		switch {
		case r == '(' || r == '[':
			depth++
		case r == ')' || r == ']':
			depth--
		case depth == 0 && strings.ContainsRune(chars, r):
			return true
		}
	}
	return false
}
