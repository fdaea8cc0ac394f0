package proxrules

import (
	"cmp"
	"context"
	"math"
	"slices"

	"github.com/prox/prox/solvers"
)

// Result is the end of a solve, in the graph's own unknowns and sense.
type Result struct {
	solvers.Result
	Method string
	plan   *Plan
}

// Solve runs the plan. It goes on from previous, if that is not nil. A solve may take
// several runs, so a limit on its time belongs in ctx.
func (p *Plan) Solve(ctx context.Context, s solvers.Settings, previous *Result) (*Result, error) {
	if err := s.Validate(); err != nil {
		return nil, err
	}
	unknowns := 0
	for _, u := range p.graph.Unknowns {
		unknowns += u.Type.Size()
	}
	s.Tol = cmp.Or(s.Tol, solvers.DefaultTol(unknowns))
	s.MaxIterations = cmp.Or(s.MaxIterations, solvers.DefaultMaxIterations(unknowns))
	if previous != nil && len(previous.X) != p.graph.Size {
		previous = nil
	}
	course := &course{Plan: p, ctx: ctx, settings: s, last: previous}
	if err := course.run(); err != nil {
		return nil, err
	}
	if p.graph.Maximize {
		course.last.Objective = -course.last.Objective
	}
	return course.last, nil
}

// course is a solve, which may take several runs of a method.
type course struct {
	*Plan
	ctx      context.Context
	settings solvers.Settings

	last       *Result
	iterations int
}

func (c *course) run() error {
	b, err := c.bind(c.ctx, c.layout)
	if err != nil {
		return err
	}
	if c.conflict != "" {
		c.refuse(b)
		return nil
	}
	if c.last != nil && c.last.plan != c.Plan && !c.helps(c.last, b.toX(b.problem.Start)) {
		c.last = nil
	}
	if c.adapts() {
		return c.runAdapting(b)
	}
	if !c.automatic || c.class() != solvers.Convex || len(c.general) > 0 || c.method == "admm" || c.method == "direct" {
		return c.stage(b, c.method, c.settings.MaxIterations)
	}
	// An ill-conditioned problem can hold a first-order method up for a long time,
	// and an exact x-update does not mind it.
	if err := c.stage(b, c.method, patience); err != nil || !c.unfinished() {
		return err
	}
	method := c.method
	if l := c.splittingLayout(true); l.system != nil && len(l.smooth) == 0 {
		if b, err = c.bind(c.ctx, l); err != nil {
			return err
		}
		method = "admm"
	}
	return c.stage(b, method, c.settings.MaxIterations)
}

// helps reports whether the answer to another problem is a better start than start.
func (c *course) helps(previous *Result, start []float64) bool {
	if !previous.Status.Solved() {
		previous.Warm = &solvers.Warm{}
	}
	warm, cold := c.evaluate(previous.X), c.evaluate(start)
	return warm.Infeasibility < 0.9 && (warm.Objective < cold.Objective || warm.Infeasibility < cold.Infeasibility)
}

// patience is the number of iterations after which the automatic choice is reviewed.
const patience = 2000

func (c *course) unfinished() bool {
	return c.last.Status == solvers.IterationLimit && c.iterations < c.settings.MaxIterations
}

// stage runs a method from the last result, for at most the given iterations.
func (c *course) stage(b *binding, method string, most int) error {
	s := c.settings
	s.MaxIterations = min(most, s.MaxIterations-c.iterations)
	if c.last != nil && c.last.Warm != nil {
		warm := *c.last.Warm
		warm.X = b.fromX(c.last.X)
		s.Warm = &warm
	}
	if observe, done := s.Observe, c.iterations; observe != nil {
		s.Observe = func(progress solvers.Progress) bool {
			progress.X, progress.Iterations = b.toX(progress.X), done+progress.Iterations
			if c.graph.Maximize {
				progress.Objective = -progress.Objective
			}
			return observe(progress)
		}
	}
	result, err := solvers.Solve(c.ctx, method, b.problem, s)
	if err != nil {
		return err
	}
	c.iterations += result.Iterations
	c.last = &Result{Result: *result, Method: method, plan: c.Plan}
	c.last.X, c.last.Iterations = slices.Clone(b.toX(result.X)), c.iterations
	if c.automatic && result.Status == solvers.Converged && b.prover != nil && method != "cd" && method != "direct" {
		c.polish(b)
	}
	return nil
}

// cheapPolish is the work, in multiplications, that a polish is always worth.
const cheapPolish = 5e6

// polish replaces a converged answer by the minimiser on its active set, if that is
// cheap beside the solve, and is proved to be closer.
func (c *course) polish(b *binding) {
	last, n := c.last, float64(c.graph.Size)
	if work := c.written.PolishWork(); work > max(cheapPolish, min(float64(c.iterations)*n*n, 1e9)) || last.Gap == 0 {
		return
	}
	x := b.prover.Polish(last.X)
	if x == nil {
		return
	}
	c.clip(x)
	e := c.evaluate(x)
	lostZero := false
	for j, v := range last.X {
		lostZero = lostZero || v == 0 && x[j] != 0
	}
	if lostZero || !(e.Infeasibility <= max(last.Infeasibility, 1e-13)) {
		return
	}
	if gap, _ := b.prover.Gap(x, 0, 0); gap < last.Gap {
		last.X, last.Evaluation, last.Gap = x, e, gap
	}
}

// refuse ends a solve whose constraints plainly conflict, at its start.
func (c *course) refuse(b *binding) {
	x := slices.Clone(b.toX(b.problem.Start))
	c.last = &Result{Method: c.method, Result: solvers.Result{
		Status: solvers.Infeasible, Detail: c.conflict,
		Progress: solvers.Progress{X: x, Evaluation: c.evaluate(x), Gap: math.Inf(1)},
	}}
}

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
