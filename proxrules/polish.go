package proxrules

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
