package array

import "slices"

// BroadcastIndex returns, for each element of an array of shape to, the index
// of the element of an array of shape from that NumPy's rules put there. A
// single row or column also serves as a vector. It returns nil if from does not
// fit.
func BroadcastIndex(from, to []int) []int32 {
	if len(from) == 2 && len(to) == 1 && slices.Contains(from, 1) {
		from = []int{from[0] * from[1]}
	}
	if len(from) > len(to) {
		return nil
	}
	index, stride := make([]int32, 1, Real(to...).Size()+1), 1
	for k := 1; k <= len(to); k++ {
		n, step := to[len(to)-k], 0
		if k <= len(from) && from[len(from)-k] != 1 {
			if from[len(from)-k] != n {
				return nil
			}
			step, stride = stride, stride*n
		}
		inner := index
		for i := 1; i < n; i++ {
			for _, j := range inner {
				index = append(index, j+int32(i*step))
			}
		}
	}
	return index
}

// BroadcastTo returns a dense a repeated to fill shape, by the rules of
// BroadcastIndex, and whether it fits.
func (a *Array) BroadcastTo(shape []int) (*Array, bool) {
	a = a.Dense()
	if slices.Equal(a.Shape, shape) {
		return a, true
	}
	index := BroadcastIndex(a.Shape, shape)
	if index == nil {
		return nil, false
	}
	spread, w := New(a.WithShape(shape...)), a.Width()
	for i, j := range index {
		copy(spread.Data[i*w:(i+1)*w], a.Data[int(j)*w:])
	}
	return spread, true
}
