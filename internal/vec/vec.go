// Package vec holds the passes over float64 vectors that iterations are made of.
//
// Every function takes a pool, which may be nil for a serial pass, allocates
// nothing, and gives the same bits for any number of threads. The length of
// dst, or of x in a reduction, is the length of the pass. dst may be one of the
// inputs, but must not overlap one otherwise.
//
// Each kernel exists in assembly, written by the generator in gen, and as a Go
// twin for other processors and the purego build tag. The two may round
// differently.
package vec

//go:generate go run -C gen . -package vec -dir ..

import "github.com/prox/prox/internal/pool"

// operands carries the arguments of a pass to the pool's workers.
type operands struct {
	dst, x, y, z []float64
	a, b, c      float64
}

// serial reports whether a pass over n values stays on the calling goroutine.
func serial(p *pool.Pool, n int) bool { return n < 2*pool.Grain || p == nil }
