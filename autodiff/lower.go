package autodiff

import (
	"github.com/prox/prox/graph"
	"github.com/prox/prox/internal/pool"
	"github.com/prox/prox/internal/vec"
)

// operand is factor·buffer. The factor rides along through linear steps until
// a sum takes it in at no cost, or a non-linear step needs the product.
type operand struct {
	buffer *buffer
	factor float64
}

func (o operand) times(a float64) operand { return operand{o.buffer, a * o.factor} }

// lowering turns nodes into steps, each of which writes a buffer of its own.
type lowering struct {
	pool     *pool.Pool
	steps    []step
	lowered  map[*graph.Node]operand
	products map[operand]*buffer
	one      operand // every constant of one value is a multiple of it
}

func newLowering(g *graph.Graph) *lowering {
	return &lowering{
		pool: g.Pool(), lowered: map[*graph.Node]operand{}, products: map[operand]*buffer{},
		one: operand{&buffer{size: 1, data: []float64{1}, role: given}, 1},
	}
}

func (l *lowering) lower(n *graph.Node) operand {
	result, ok := l.lowered[n]
	if !ok {
		var in []operand
		for _, input := range n.Inputs() {
			in = append(in, l.lower(input))
		}
		result = l.translate(n, in)
		l.lowered[n] = result
	}
	return result
}

func (l *lowering) translate(n *graph.Node, in []operand) operand {
	size, f, m := n.Type().Len(), n.Function(), n.Mapping()
	switch n.Kind() {
	case graph.KindUnknown:
		return operand{&buffer{size: size, role: given}, 1}
	case graph.KindConstant:
		if size == 1 {
			return l.one.times(n.Constant().Data[0])
		}
		return operand{&buffer{size: size, data: n.Constant().Data, role: given}, 1}
	case graph.KindSum:
		return l.sum(in)
	case graph.KindLinear, graph.KindAdjoint:
		return l.linear(n, in[0])
	case graph.KindFunction:
		return l.emit(1, step{in: l.multiplied(in), adapt: f.Adapt,
			kernel: func(dst []float64, in [][]float64) { dst[0] = f.Value(in[0]) }})
	case graph.KindMap:
		return l.emit(size, step{in: l.multiplied(in), kernel: m.Apply})
	case graph.KindGradient:
		return l.scaled(in[0], l.emit(size, step{in: l.multiplied(in[1:]),
			kernel: func(dst []float64, in [][]float64) { f.Gradient(dst, in[0]) }}))
	default: // graph.KindPullback
		k := n.Argument()
		return l.emit(size, step{in: append([]*buffer{in[0].buffer}, l.multiplied(in[1:])...),
			kernel: func(dst []float64, in [][]float64) { m.Pullback(dst, k, in[0], in[1:]) }}).times(in[0].factor)
	}
}

func (l *lowering) emit(size int, s step) operand {
	s.out, s.args = &buffer{size: size}, make([][]float64, len(s.in))
	l.steps = append(l.steps, s)
	return operand{s.out, 1}
}

func (l *lowering) linear(n *graph.Node, u operand) operand {
	if factor, ok := scalarFactor(n.Operator()); ok {
		return u.times(factor)
	}
	apply := n.Operator().Apply
	if n.Kind() == graph.KindAdjoint {
		apply = n.Operator().Adjoint
	}
	return l.emit(n.Type().Len(), step{in: []*buffer{u.buffer},
		kernel: func(dst []float64, in [][]float64) { apply(dst, in[0]) }}).times(u.factor)
}

// scaled returns c·u for a scalar c.
func (l *lowering) scaled(c, u operand) operand {
	if c.buffer == l.one.buffer {
		return u.times(c.factor)
	}
	p := l.pool
	return l.emit(u.buffer.size, step{in: []*buffer{c.buffer, u.buffer}, inPlace: true,
		kernel: func(dst []float64, in [][]float64) { vec.Scale(p, dst, in[0][0], in[1]) }}).times(c.factor * u.factor)
}

// sum adds up one or more terms, three to a pass.
func (l *lowering) sum(terms []operand) operand {
	pending := []operand{terms[0]}
	for _, t := range terms[1:] {
		if last := &pending[len(pending)-1]; last.buffer == t.buffer {
			last.factor += t.factor
			continue
		}
		if len(pending) == 3 {
			pending = []operand{l.combine(t.buffer.size, pending...)}
		}
		pending = append(pending, t)
	}
	if len(pending) == 1 {
		return pending[0]
	}
	return l.combine(terms[0].buffer.size, pending...)
}

func (l *lowering) combine(size int, terms ...operand) operand {
	s := step{inPlace: true}
	for _, t := range terms {
		s.in, s.factors = append(s.in, t.buffer), append(s.factors, t.factor)
	}
	return l.emit(size, s)
}

// multiplied returns buffers that hold the operands with their factors applied.
func (l *lowering) multiplied(operands []operand) []*buffer {
	buffers := make([]*buffer, len(operands))
	for i, o := range operands {
		if o.factor == 1 {
			buffers[i] = o.buffer
			continue
		}
		if buffers[i] = l.products[o]; buffers[i] == nil {
			buffers[i] = l.combine(o.buffer.size, o).buffer
			l.products[o] = buffers[i]
		}
	}
	return buffers
}

// output returns a part of the caller's gradient, which is set to o, or to zero
// if o has no buffer.
func (l *lowering) output(o operand, size int) *buffer {
	var terms []operand
	if o.buffer != nil {
		terms = append(terms, o)
	}
	out := l.combine(size, terms...).buffer
	out.role = result
	return out
}
