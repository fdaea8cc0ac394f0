package function

import (
	"github.com/prox/prox/internal/pool"
	"github.com/prox/prox/internal/vec"
	"github.com/prox/prox/stdlib"
)

// scratch is space that is allocated when it is first needed.
type scratch []float64

func (s *scratch) sized(n int) []float64 {
	if len(*s) < n {
		*s = make([]float64, n)
	}
	return (*s)[:n]
}

// operands carries the arguments of a loop to the pool's workers.
type operands struct {
	dst, src, weights, steps []float64
	step, param              float64
}

// stepAt returns the step for element i. steps may be nil.
func (o *operands) stepAt(i int) float64 {
	if o.steps == nil {
		return o.step
	}
	return o.step * o.steps[i]
}

// setProx gives f a Prox and a ProxEach that run loop over the elements.
func setProx(p *pool.Pool, f *stdlib.Function, fixed operands, loop func(o operands, lo, hi int)) {
	each := func(dst, v []float64, t float64, steps []float64) {
		o := fixed
		o.dst, o.src, o.step, o.steps = dst, v, t, steps
		pool.For(p, f.In.Size(), pool.Grain, o, loop)
	}
	f.ProxEach = each
	f.Prox = func(dst, v []float64, t float64) { each(dst, v, t, nil) }
}

func (s *scratch) copyOf(p *pool.Pool, x []float64) []float64 {
	dst := s.sized(len(x))
	vec.Copy(p, dst, x)
	return dst
}
