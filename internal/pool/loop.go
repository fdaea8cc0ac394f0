package pool

// Grain is the number of float64 values below which a simple pass is not worth
// handing to another thread.
const Grain = 8192

// For calls body on ranges that together cover [0, n). Ranges start at
// multiples of grain, which is also the least work given to a thread.
func For[A any](p *Pool, n, grain int, operands A, body func(operands A, lo, hi int)) {
	parts := p.parts(n, grain)
	if parts < 2 {
		body(operands, 0, n)
		return
	}
	dispatch(p, frame[A]{operands: operands, n: n, grain: grain, parts: parts, plain: body})
}

// ForWorker is For with the index of the range, below p.Threads(), by which
// body can pick scratch space of its own.
func ForWorker[A any](p *Pool, n, grain int, operands A, body func(operands A, worker, lo, hi int)) {
	parts := p.parts(n, grain)
	if parts < 2 {
		body(operands, 0, 0, n)
		return
	}
	dispatch(p, frame[A]{operands: operands, n: n, grain: grain, parts: parts, indexed: body})
}

// Sum adds up body over the blocks [0, grain), [grain, 2·grain), … of [0, n)
// in that order, so the result does not depend on the number of threads.
func Sum[A any](p *Pool, n, grain int, operands A, body func(operands A, lo, hi int) float64) float64 {
	return reduce(p, n, grain, operands, body, func(a, b float64) float64 { return a + b })
}

// Max returns the largest of 0 and body's results over the blocks that Sum
// uses. It is NaN if any result is.
func Max[A any](p *Pool, n, grain int, operands A, body func(operands A, lo, hi int) float64) float64 {
	return reduce(p, n, grain, operands, body, func(a, b float64) float64 { return max(a, b) })
}

func reduce[A any](p *Pool, n, grain int, operands A, body func(A, int, int) float64, combine func(a, b float64) float64) float64 {
	total := 0.0
	parts := p.parts(n, grain)
	if parts < 2 {
		for lo := 0; lo < n; lo += grain {
			total = combine(total, body(operands, lo, min(lo+grain, n)))
		}
		return total
	}
	blocks := (n + grain - 1) / grain
	if len(p.partial) < blocks {
		p.partial = make([]float64, blocks)
	}
	dispatch(p, frame[A]{operands: operands, n: n, grain: grain, parts: parts, reducing: body, partial: p.partial})
	for _, v := range p.partial[:blocks] {
		total = combine(total, v)
	}
	return total
}

func (p *Pool) parts(n, grain int) int {
	if p == nil || n < 2*grain || p.busy {
		return 1
	}
	return min(p.threads, n/grain)
}

// frame is one loop in flight. Exactly one of its three bodies is set.
type frame[A any] struct {
	operands        A
	n, grain, parts int
	plain           func(A, int, int)
	indexed         func(A, int, int, int)
	reducing        func(A, int, int) float64
	partial         []float64
}

func dispatch[A any](p *Pool, loop frame[A]) {
	key := any((*frame[A])(nil))
	f, ok := p.frames[key].(*frame[A])
	if !ok {
		f = new(frame[A])
		p.frames[key] = f
	}
	*f = loop
	p.run(f, loop.parts)
	*f = frame[A]{}
}

func (f *frame[A]) runPart(part int) {
	blocks := (f.n + f.grain - 1) / f.grain
	lo := blocks * part / f.parts * f.grain
	hi := min(blocks*(part+1)/f.parts*f.grain, f.n)
	switch {
	case f.plain != nil:
		f.plain(f.operands, lo, hi)
	case f.indexed != nil:
		f.indexed(f.operands, part, lo, hi)
	default:
		for ; lo < hi; lo += f.grain {
			f.partial[lo/f.grain] = f.reducing(f.operands, lo, min(lo+f.grain, hi))
		}
	}
}
