package operator

import "github.com/prox/prox/stdlib"

// boundary is a rule by which an array goes on beyond its edges.
type boundary string

const (
	wrapped   boundary = "circular"
	zeroed    boundary = "zero"
	reflected boundary = "reflect"
)

func boundaryOf(c *stdlib.Call) boundary {
	return boundary(c.Choice("boundary", string(wrapped), string(zeroed), string(reflected)))
}

// index returns the position in [0, n) whose value position i has, or −1 for zero.
func (b boundary) index(i, n int) int {
	switch {
	case 0 <= i && i < n:
		return i
	case b == wrapped:
		return wrap(i, n)
	case b == reflected:
		i = wrap(i, 2*n)
		return min(i, 2*n-1-i)
	}
	return -1
}

// wrap returns i modulo n, in [0, n).
func wrap(i, n int) int { return (i%n + n) % n }
