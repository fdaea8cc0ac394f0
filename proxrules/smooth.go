package proxrules

import (
	"slices"

	"github.com/prox/prox/autodiff"
	"github.com/prox/prox/internal/vec"
	"github.com/prox/prox/solvers"
)

// smoothSum is the differentiable part of a layout. It meets solvers.Smooth.
type smoothSum struct {
	program *autodiff.Program // the terms that are nodes of the graph, or nil
	others  []*atom           // those that only the rewriter knows as terms

	slope, pulled buffer
}

// smoothOf differentiates the general terms and the given atoms. It returns nil
// if there are none.
func (t *terms) smoothOf(atoms []*atom) (*smoothSum, error) {
	s, nodes := new(smoothSum), slices.Clone(t.general)
	for _, a := range atoms {
		if a.scalar.Node != nil && a.scalar.Node.Smooth() {
			nodes = append(nodes, a.scalar)
		} else {
			s.others = append(s.others, a)
		}
	}
	if len(nodes) == 0 && len(s.others) == 0 {
		return nil, nil
	}
	var err error
	if len(nodes) > 0 {
		s.program, err = autodiff.Compile(t.graph, nodes)
	}
	return s, err
}

func (s *smoothSum) Value(x []float64) (total float64) {
	if s.program != nil {
		total = s.program.Value(x)
	}
	for _, a := range s.others {
		total += a.Weight * a.F.Value(a.Argument(x))
	}
	return total
}

func (s *smoothSum) Gradient(dst, x []float64) (total float64) {
	if s.program != nil {
		total = s.program.Gradient(dst, x)
	} else {
		clear(dst)
	}
	for _, a := range s.others {
		u := a.Argument(x)
		total += a.Weight * a.F.Value(u)
		if len(s.slope) < len(u) {
			s.slope.sized(len(u))
		}
		a.F.Gradient(s.slope[:len(u)], u)
		a.K.Adjoint(s.pulled.sized(len(x)), s.slope[:len(u)])
		vec.AddScaled(a.K.Pool(), dst, dst, a.Weight, s.pulled)
	}
	return total
}

// changedSmooth is a smooth function of x, as a function of the solver's unknowns.
type changedSmooth struct {
	inner solvers.Smooth
	*change
	x, slope buffer
}

func (c *changedSmooth) at(z []float64) []float64 {
	c.forward.Apply(c.x.sized(c.forward.Out().Len()), z)
	return c.x
}

func (c *changedSmooth) Value(z []float64) float64 { return c.inner.Value(c.at(z)) }

func (c *changedSmooth) Gradient(dst, z []float64) float64 {
	x := c.at(z)
	value := c.inner.Gradient(c.slope.sized(len(x)), x)
	c.forward.Adjoint(dst, c.slope)
	return value
}
