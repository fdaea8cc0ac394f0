package solvers

// History is the course of a solve, without its points. Give its Record as
// Settings.Observe, with a CheckEvery of 1 to have every iteration.
type History []Progress

// Record appends p, and lets the solve go on.
func (h *History) Record(p Progress) bool {
	p.X = nil
	*h = append(*h, p)
	return true
}
