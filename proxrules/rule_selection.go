package proxrules

import (
	"math"
	"slices"

	"github.com/prox/prox/internal/array"
	"github.com/prox/prox/internal/linear"
	"github.com/prox/prox/stdlib"
)

var _ = register(rule{order: 30, compose: func(p *piece) *piece {
	op, inner := p.k.Outer()
	if op == nil || op.Source == nil || op.In.Complex != p.in.Complex || p.k.Scale() != 1 {
		return nil
	}
	return selected(p, op.Source(), op.In, inner, "separable")
}})

// selected returns F(u[source]) at u = k x, whose prox leaves the other elements
// alone. It is nil unless source holds distinct elements of an array of type in.
func selected(p *piece, source []int32, in array.Type, k *linear.Map, rule string) *piece {
	taken, support := make([]bool, in.Size()), make([]bool, in.Size())
	for i, j := range source {
		if j < 0 || taken[j] {
			return nil
		}
		taken[j], support[j] = true, p.support == nil || p.support[i]
	}
	s, width, all := p.derive(rule), in.Width(), len(source) == in.Size()
	s.k, s.in, s.support = k, in, support
	s.uniform, s.variation = p.uniform && all, false

	var argument, result, ownSteps buffer
	pick := func(to *buffer, u []float64, width int) []float64 {
		gather(to.sized(len(source)*width), u, source, width)
		return *to
	}
	s.value = func(u []float64) float64 { return p.value(pick(&argument, u, width)) }
	s.share = func(u, y []float64) { p.share(pick(&argument, u, width), pick(&result, y, width)) }
	s.subgradient = func(dst, u []float64) {
		p.subgradient(result.sized(p.in.Len()), pick(&argument, u, width))
		clear(dst)
		scatter(dst, result, source, width)
	}
	s.prox = func(dst, v []float64, t float64, steps []float64) {
		if steps != nil {
			steps = pick(&ownSteps, steps, 1)
		}
		p.prox(result.sized(p.in.Len()), pick(&argument, v, width), t, steps)
		copy(dst, v)
		scatter(dst, result, source, width)
	}

	spread := func(values []float64, width int, elsewhere float64) []float64 {
		if values == nil || all && len(values) == 1 {
			return values
		}
		if len(values) == 1 {
			values = slices.Repeat(values, len(source)*width)
		}
		full := slices.Repeat([]float64{elsewhere}, in.Size()*width)
		scatter(full, values, source, width)
		return full
	}
	s.absolutes, s.hessian, s.moduli = spread(p.absolutes, 1, 0), spread(p.hessian, 1, 0), spread(p.moduli, 1, 0)
	if p.box != nil {
		s.box = &stdlib.Box{Lo: spread(p.box.Lo, width, math.Inf(-1)), Hi: spread(p.box.Hi, width, math.Inf(1))}
	}
	return s
}

// gather stores the elements source of u, each width long, and 0 for a negative index.
func gather(dst, u []float64, source []int32, width int) {
	for part := range width {
		for i, j := range source {
			if dst[i*width+part] = 0; j >= 0 {
				dst[i*width+part] = u[int(j)*width+part]
			}
		}
	}
}

// scatter is the reverse of gather. It leaves the rest of dst alone.
func scatter(dst, values []float64, source []int32, width int) {
	for part := range width {
		for i, j := range source {
			if j >= 0 {
				dst[int(j)*width+part] = values[i*width+part]
			}
		}
	}
}
