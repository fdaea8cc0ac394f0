package solvers

import "github.com/prox/prox/internal/vec"

// conjugateGradients solves (Σ w KᵀK) x = b inexactly, from a warm start, with the
// problem's NearNormal as its preconditioner.
type conjugateGradients struct {
	*env
	operators []Operator
	weights   []float64

	images                               [][]float64
	residual, solved, direction, product []float64
	// reached is the matrix times the last result, and is current until either changes.
	reached []float64
	current bool
}

func newConjugateGradients(e *env, operators []Operator, weights []float64) *conjugateGradients {
	c := &conjugateGradients{
		env: e, operators: operators, weights: weights,
		residual: e.vector(), direction: e.vector(), product: e.vector(), reached: e.vector(),
	}
	if c.solved = c.residual; e.NearNormal != nil {
		c.solved = e.vector()
	}
	for _, k := range operators {
		c.images = append(c.images, make([]float64, rows(k)))
	}
	return c
}

func (c *conjugateGradients) multiply(dst, x []float64) {
	vec.Fill(c.pool, dst, 0)
	for i, k := range c.operators {
		k.Apply(c.images[i], x)
		c.addAdjoint(dst, c.weights[i], k, c.images[i])
	}
}

// precondition solves for the residual, and returns its squared size in that metric.
func (c *conjugateGradients) precondition() float64 {
	if c.NearNormal != nil {
		c.NearNormal.Solve(c.solved, c.residual)
	}
	return vec.Dot(c.pool, c.residual, c.solved)
}

// improve cuts the residual of x by a fixed factor. The residual at the warm
// start shrinks as the outer iteration settles, so the errors are summable.
func (c *conjugateGradients) improve(x, b []float64) {
	if !c.current {
		c.multiply(c.reached, x)
	}
	vec.Sub(c.pool, c.residual, b, c.reached)
	squared := c.precondition()
	vec.Copy(c.pool, c.direction, c.solved)
	enough := max(1e-3*squared, 1e-30*vec.Dot(c.pool, b, x))
	if c.NearNormal != nil {
		enough = max(enough, 0.03*squared)
	}
	for steps := 0; squared > enough && steps < 200 && c.ctx.Err() == nil; steps++ {
		c.multiply(c.product, c.direction)
		curvature := vec.Dot(c.pool, c.direction, c.product)
		if !(curvature > 0) {
			break
		}
		vec.AddScaled(c.pool, x, x, squared/curvature, c.direction)
		vec.AddScaled(c.pool, c.residual, c.residual, -squared/curvature, c.product)
		previous := squared
		squared = c.precondition()
		vec.AddScaled(c.pool, c.direction, c.solved, squared/previous, c.direction)
	}
	vec.Sub(c.pool, c.reached, b, c.residual)
	c.current = c.Smooth == nil // which may draw x back into its domain
}
