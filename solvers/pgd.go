package solvers

var _ = register(Method{
	Name:      "pgd",
	Summary:   "proximal gradient descent",
	Form:      ProximalGradient,
	NonConvex: true,
	Options:   stepOptions,
	start: func(e *env) (stepper, error) {
		f, x, err := newForwardBackward(e)
		return &pgd{forwardBackward: f, x: x, next: e.newPoint()}, err
	},
})

// pgd is forward-backward splitting (Combettes and Wajs 2005).
type pgd struct {
	*forwardBackward
	x, next *point
}

func (s *pgd) step() error {
	s.differentiate(s.x)
	err := s.advance(s.next, s.x)
	s.x, s.next = s.next, s.x
	return err
}

func (s *pgd) iterate() *Iterate { return s.iterateAt(s.x.x) }
