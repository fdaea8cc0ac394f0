package radon

import "github.com/prox/prox/internal/linalg"

// sheet holds lines of one length, each between margins that it shares with its
// neighbours.
type sheet struct {
	lines, length int
	padded        linalg.Matrix
	data          []float64 // a margin, then padded
}

// newSheet allocates room lines, of which the first lines are used.
func newSheet(lines, length, room int) sheet {
	stride := roundUp(length) + margin
	data := make([]float64, margin+room*stride+margin)
	return sheet{lines, length, linalg.Matrix{Rows: room, Cols: stride, Data: data[margin:][:room*stride]}, data}
}

// source returns a line from its leading margin on.
func (s *sheet) source(line int) []float64 { return s.data[line*s.padded.Cols:] }

// target returns a line, with its length rounded up to a multiple of lanes.
func (s *sheet) target(line int) []float64 { return s.source(line)[margin:s.padded.Cols] }

// load fills a line with every stride-th value of src, and clears its margin.
func (s *sheet) load(line int, src []float64, stride int) []float64 {
	values := s.source(line)[margin:][:s.padded.Cols]
	copyStrided(values, 1, src[line*s.length*stride:], stride, s.length)
	clear(values[s.length:])
	return values[:s.length]
}

// store undoes load.
func (s *sheet) store(line int, dst []float64, stride int) {
	copyStrided(dst[line*s.length*stride:], stride, s.target(line), 1, s.length)
}

func copyStrided(dst []float64, dstStride int, src []float64, srcStride, n int) {
	if dstStride == 1 && srcStride == 1 {
		copy(dst[:n], src)
		return
	}
	for i := range n {
		dst[i*dstStride] = src[i*srcStride]
	}
}
