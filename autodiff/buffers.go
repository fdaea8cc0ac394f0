package autodiff

// role says who provides a buffer's storage.
type role int

const (
	temporary role = iota // the program
	given                 // a constant, or the caller's x
	result                // the caller's gradient
)

// buffer is a vector that at most one step writes, unless it is a result.
type buffer struct {
	data []float64
	size int
	role role
}

// writeInPlace has the step that computes a gradient write it straight to the
// result, where nothing else reads it. What is left of the copy is its factor.
func writeInPlace(steps []step) []step {
	reads, writer := map[*buffer]int{}, map[*buffer]int{}
	for _, s := range steps {
		for _, b := range s.in {
			reads[b]++
		}
	}
	var kept []step
	for _, s := range steps {
		if s.out.role == result && len(s.in) == 1 && s.in[0].role == temporary && reads[s.in[0]] == 1 {
			kept[writer[s.in[0]]].out = s.out
			if s.in[0] = s.out; s.factors[0] == 1 {
				continue
			}
		}
		writer[s.out] = len(kept)
		kept = append(kept, s)
	}
	return kept
}

// allocate gives storage to the temporaries. One that has been read for the
// last time passes its storage on, unless it is keep.
func allocate(steps []step, keep *buffer) {
	lastRead := map[*buffer]int{}
	for i, s := range steps {
		for _, b := range s.in {
			lastRead[b] = i
		}
	}
	delete(lastRead, keep)

	free := map[int][][]float64{} // by size
	release := func(i int) {
		for _, b := range steps[i].in {
			if last, ok := lastRead[b]; ok && last == i && b.role == temporary {
				free[b.size] = append(free[b.size], b.data)
				delete(lastRead, b)
			}
		}
	}
	for i, s := range steps {
		if s.inPlace {
			release(i)
		}
		if spare := free[s.out.size]; s.out.role == temporary && len(spare) > 0 {
			s.out.data, free[s.out.size] = spare[len(spare)-1], spare[:len(spare)-1]
		} else if s.out.role == temporary {
			s.out.data = make([]float64, s.out.size)
		}
		release(i)
	}
}
