package fft

import "unsafe"

const (
	// prefetchRun is the number of float64 values that a queue entry fetches.
	prefetchRun = 64
	// prefetchFrom is the array length from which prefetching pays.
	prefetchFrom = 1 << 18
)

// prefetchQueue lists memory that will be needed soon. The assembly butterflies
// fetch a little of it on each iteration, so that the wait for memory overlaps
// with arithmetic. Element 0 counts the addresses left, which go last to first.
type prefetchQueue []uintptr

func newPrefetchQueue(capacity int) prefetchQueue { return make(prefetchQueue, 1+capacity) }

// push adds x ahead of what is queued, or as much of x as there is room for.
func (q prefetchQueue) push(x []float64) {
	count, runs := int(q[0]), ceilDiv(len(x), prefetchRun)
	entries := q[1+count:][:min(runs, len(q)-1-count)]
	address := uintptr(unsafe.Pointer(unsafe.SliceData(x)))
	for i := len(entries) - 1; i >= 0; i-- {
		entries[i] = address
		address += 8 * prefetchRun
	}
	q[0] += uintptr(len(entries))
}

func (q prefetchQueue) reset() { q[0] = 0 }
