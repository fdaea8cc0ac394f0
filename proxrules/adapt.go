package proxrules

import (
	"slices"

	"github.com/prox/prox/solvers"
)

func (p *Plan) adapts() bool {
	return p.rest != nil && p.rest.program.Adapts() || slices.ContainsFunc(p.atoms, func(a *atom) bool { return a.F.Adapt != nil })
}

// adapt has functions such as a robust loss re-estimate their scale at x, and
// returns the largest relative change.
func (p *Plan) adapt(x []float64) (change float64) {
	if p.rest != nil {
		change = p.rest.program.Adapt(x)
	}
	for _, a := range p.atoms {
		if a.F.Adapt != nil {
			change = max(change, a.F.Adapt(a.Argument(x)))
		}
	}
	return change
}

// runAdapting alternates short runs with new estimates, until a run ends at a
// stationary point that leaves the estimates as they are.
func (c *course) runAdapting(b *binding) error {
	if c.last != nil {
		c.adapt(c.last.X)
	} else {
		c.adapt(b.toX(b.problem.Start))
	}
	for length := 10; ; length += length / 4 {
		if err := c.stage(b, c.method, length); err != nil {
			return err
		}
		if !c.last.Status.Solved() && !c.unfinished() {
			return nil
		}
		settled := c.adapt(c.last.X) <= c.settings.Tol
		c.last.Evaluation = c.evaluate(c.last.X)
		if settled && c.last.Status.Solved() {
			return nil
		}
		if c.iterations >= c.settings.MaxIterations {
			c.last.Status = solvers.IterationLimit
			return nil
		}
		length = min(length, 1000)
	}
}
