// Package autodiff lowers Gorgonia's symbolic gradient of a graph to a list of
// steps over preallocated buffers.
package autodiff

import (
	"slices"

	"github.com/prox/prox/internal/pool"
	"github.com/prox/prox/internal/vec"
)

// Program evaluates a function of the unknowns, and its gradient. It serves one
// goroutine, and allocates nothing after its first call.
type Program struct {
	pool     *pool.Pool
	forward  []step
	backward []step
	value    operand
	// inputs are the parts of x that are read, and outputs cover the gradient.
	inputs, outputs []window
}

// window is a buffer that is part of a caller's vector.
type window struct {
	buffer *buffer
	offset int
}

func bind(windows []window, x []float64) {
	for _, w := range windows {
		w.buffer.data = x[w.offset : w.offset+w.buffer.size]
	}
}

// Value returns the value at x, the flat vector of all unknowns. Outside the
// domain it is not finite.
func (p *Program) Value(x []float64) float64 {
	bind(p.inputs, x)
	for i := range p.forward {
		p.forward[i].run(p.pool)
	}
	return p.value.factor * p.value.buffer.data[0]
}

// Gradient stores the gradient at x in dst, which must not overlap x, and
// returns the value.
func (p *Program) Gradient(dst, x []float64) float64 {
	value := p.Value(x)
	bind(p.outputs, dst)
	for i := range p.backward {
		p.backward[i].run(p.pool)
	}
	return value
}

// Adapt lets every function that estimates its parameters do so at x, and
// returns the largest relative change.
func (p *Program) Adapt(x []float64) float64 {
	bind(p.inputs, x)
	change := 0.0
	for i := range p.forward {
		s := &p.forward[i]
		if s.adapt != nil {
			change = max(change, s.adapt(s.in[0].data))
		}
		s.run(p.pool)
	}
	return change
}

// Adapts reports whether any function estimates its parameters.
func (p *Program) Adapts() bool {
	return slices.ContainsFunc(p.forward, func(s step) bool { return s.adapt != nil })
}

// step computes one buffer from others.
type step struct {
	out *buffer
	in  []*buffer
	// kernel computes out. If it is nil, out is Σ factors[i]·in[i], of at most
	// three terms.
	kernel  func(dst []float64, in [][]float64)
	factors []float64
	// inPlace says that out may share its storage with an input.
	inPlace bool
	adapt   func(u []float64) float64
	args    [][]float64 // room for the data of in
}

func (s *step) run(p *pool.Pool) {
	dst, in, a := s.out.data, s.args, s.factors
	for i, b := range s.in {
		in[i] = b.data
	}
	switch {
	case s.kernel != nil:
		s.kernel(dst, in)
	case len(in) == 0:
		vec.Fill(p, dst, 0)
	case len(in) == 1:
		vec.Scale(p, dst, a[0], in[0])
	case len(in) == 2:
		vec.Combine(p, dst, a[0], in[0], a[1], in[1])
	default:
		vec.Combine3(p, dst, a[0], in[0], a[1], in[1], a[2], in[2])
	}
}
