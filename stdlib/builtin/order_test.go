package builtin_test

import (
	"math"
	"slices"
	"testing"

	"github.com/prox/prox/stdlib"
	"github.com/prox/prox/stdlib/builtin"
)

// checkOrder checks Monotone and Increasing.
func (f function) checkOrder(points [][]float64) {
	if !f.Monotone && (f.Squares != nil || f.Absolutes != nil || f.Groups > 0) {
		f.fail("monotone", "its form implies the trait")
	}
	for _, u := range points {
		if size := largest(u); size > 1e3 || size < 1e-3 {
			continue
		}
		// A point on the edge of a set must not be rounded across it.
		u = times(1-1e-9, u)
		value := f.Value(u)
		exceeds := func(z []float64) bool { return f.Value(z) > value+1e-9*(1+math.Abs(value)) }
		if z := f.turned(u, 0); f.Monotone && (exceeds(z) || exceeds(f.turned(u, 0.7))) {
			f.fail("monotone", "it grows when the elements of %v are turned or shrunk", u)
		}
		if z := minus(u, f.uniform(f.n, 1e-6, 1)); f.Increasing && (f.In.Complex || exceeds(z)) {
			f.fail("increasing", "it falls from %v to %v", z, u)
		}
	}
}

// turned gives each element of u a random sign or phase, and shrinks about half
// of them by up to the given share.
func (f function) turned(u []float64, shrink float64) (z []float64) {
	for element := range slices.Chunk(u, f.In.Width()) {
		direction := f.normal(len(element), 1)
		length := norm(element) * (1 - shrink*f.rng.Float64()*float64(f.rng.IntN(2)))
		z = append(z, times(length/norm(direction), direction)...)
	}
	return z
}

// checkUniform checks that a sum with a Key treats all its elements alike.
func (f function) checkUniform() {
	if f.Key == "" {
		return
	}
	for _, scale := range []float64{0.1, 1, 1, 10, 10} {
		x := f.prox(slices.Repeat(f.normal(f.In.Width(), scale), f.In.Size()), 0.3)
		if !allNear(x, slices.Repeat(x[:f.In.Width()], f.In.Size()), 1e-12, scale) {
			f.fail("uniform", "it has a Key, but its prox takes equal elements to %v", x)
		}
	}
}

func TestMonotoneIsClaimed(t *testing.T) {
	library := builtin.Library()
	for _, example := range []string{
		"linf(u)", "l0(u)", "slope(u, [1, 2, 3])", "mcp(u, 1)", "scad(u, 1)", "huber(u)", "huber(u, separable=false)",
		"hyperbolic(u)", "hyperbolic(u, axis=0)", `robust(u, kind="tukey")`, "l1_minus_l2(u)", "indicator(u, ball)",
		"indicator(u, disk(2))", "dist(u, ball)", "sqdist(u, disk)", "envelope(l1(u), 1)", "max(abs(u))",
	} {
		for _, operand := range []string{"u[3] real", "u[3] complex"} {
			nodes, err := buildExample(library, nil, stdlib.KindFunction, example, operand)
			if err != nil {
				t.Fatal(err)
			}
			f := nodes[len(nodes)-1].Function()
			if !f.Monotone {
				t.Errorf("%s on %s is not marked monotone", example, operand)
			}
			if f.LevelSet == nil {
				continue
			}
			if set, err := f.LevelSet(1); err != nil || !set.Monotone {
				t.Errorf("%s <= 1 on %s is not marked monotone (error: %v)", example, operand, err)
			}
		}
	}
}
