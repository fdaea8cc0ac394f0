package fft

import "math"

// kind is the transform of one line.
type kind int

const (
	complexFourier kind = iota
	realFourier
	cosine
)

// halves returns the number of lines in a lane. Two real lines a and b travel
// as the complex line a + ib.
func (k kind) halves() int {
	if k == complexFourier {
		return 1
	}
	return 2
}

// domain is the form of a line: its length, and the float64 values in an element.
type domain struct{ count, width int }

func (k kind) signal(n int) domain { return domain{n, 2 / k.halves()} }

func (k kind) spectrum(n int) domain {
	switch k {
	case realFourier:
		return domain{n/2 + 1, 2}
	case cosine:
		return domain{n, 1}
	}
	return domain{n, 2}
}

type direction int

const (
	forward direction = iota
	inverse
	roundTrip // forward, a product, inverse
)

// blockDFT is an unnormalised complex DFT of every lane of a block.
type blockDFT interface {
	transform(x []float64, dir direction, q prefetchQueue)
	filter(x []float64, p product, q prefetchQueue)
	// signalSlot and spectrumSlot say where element j and frequency k are kept.
	signalSlot(j int) int
	spectrumSlot(k int) int
}

// transform is √n times a unitary transform of the lines in a block.
type transform struct {
	*kernels
	kind kind
	n    int
	dft  blockDFT
	// The numbers of slots that the DFT works in and that the spectrum fills.
	dftSlots, spectrumSlots int

	triples                      []int
	splitMatrices, mergeMatrices []float64
}

func newTransform(k *kernels, kind kind, n int) *transform {
	t := &transform{kernels: k, kind: kind, n: n, dftSlots: n, spectrumSlots: n}
	if radices, ok := k.factorize(n); ok {
		t.dft = newRadixDFT(k, n, radices)
	} else if rader := newRaderDFT(k, n); rader != nil {
		t.dft = rader
	} else {
		chirp := newChirpDFT(k, n)
		t.dft, t.dftSlots = chirp, len(chirp.symbol)/2
	}
	if kind != complexFourier {
		t.pairUp()
	}
	return t
}

// pairUp plans the separation of Z, the DFT of a + ib, into
//
//	A[k] = (Z[k] + conj Z[−k])/2  and  B[k] = (Z[k] − conj Z[−k])/2i.
//
// A triple gives the slot of Z[k] and A[k], that of Z[−k], and that of B[k],
// which is the second again or, where k = −k, a spare one after the line.
//
// The DCT of a line is C[k] − iC[n−k] = exp(−πik/2n)·A[k], once the line is
// reordered as in signalAt (Makhoul, 1980). That factor goes in the matrices.
func (t *transform) pairUp() {
	size := 3 * (t.n/2 + 1)
	t.triples, t.splitMatrices, t.mergeMatrices = make([]int, 0, size), make([]float64, 0, size), make([]float64, 0, size)
	for k := range t.n/2 + 1 {
		own, mirror := t.dft.spectrumSlot(k), t.dft.spectrumSlot((t.n-k)%t.n)
		second, split, merge := mirror, [3]float64{0.5, 0, 0.5}, [3]float64{1, 0, 1}
		if own == mirror {
			second = t.spectrumSlots
			t.spectrumSlots++
		} else if t.kind == cosine {
			w := root(k, 4*t.n) / math.Sqrt2
			split = [3]float64{real(w), -imag(w), -real(w)}
			merge = split
		}
		t.triples = append(t.triples, own*slot, mirror*slot, second*slot)
		t.splitMatrices, t.mergeMatrices = append(t.splitMatrices, split[:]...), append(t.mergeMatrices, merge[:]...)
	}
}

// blockLen returns the number of float64 values in a block.
func (t *transform) blockLen() int { return max(t.dftSlots, t.spectrumSlots) * slot }

// signalAt returns the offset in the block of element j of one half's lines.
func (t *transform) signalAt(j, half int) int {
	if t.kind == cosine {
		if j%2 == 0 {
			j /= 2
		} else {
			j = t.n - 1 - j/2
		}
	}
	return t.dft.signalSlot(j)*slot + half*lanes
}

// spectrumAt is signalAt for frequency k.
func (t *transform) spectrumAt(k, half int) int {
	switch {
	case t.kind == complexFourier:
		return t.dft.spectrumSlot(k) * slot
	case 2*k > t.n:
		return t.triples[3*(t.n-k)+2*half] + lanes
	}
	return t.triples[3*k+2*half]
}

func (t *transform) forward(x []float64, q prefetchQueue) {
	t.dft.transform(x[:t.dftSlots*slot], forward, q)
	if t.kind != complexFourier {
		t.split(x, t.triples, t.splitMatrices)
	}
}

func (t *transform) inverse(x []float64, q prefetchQueue) {
	if t.kind != complexFourier {
		t.dropImaginary(x, 0)
		if t.n%2 == 0 {
			t.dropImaginary(x, t.n/2)
		}
		t.merge(x, t.triples, t.mergeMatrices)
	}
	t.dft.transform(x[:t.dftSlots*slot], inverse, q)
}

// dropImaginary makes A[k] and B[k] real, as they must be where k = −k.
func (t *transform) dropImaginary(x []float64, k int) {
	for half := range 2 {
		clear(x[t.spectrumAt(k, half)+lanes:][:lanes])
	}
}

func (t *transform) filter(x []float64, p product, q prefetchQueue) {
	if t.kind == complexFourier {
		t.dft.filter(x[:t.dftSlots*slot], p, q)
		return
	}
	t.forward(x, q)
	p.apply(x[:t.spectrumSlots*slot])
	t.inverse(x, q)
}
