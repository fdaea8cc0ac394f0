package operator

import (
	"slices"

	"github.com/prox/prox/stdlib"
)

// periodic gives its traits to an operator that is periodic along axes.
func periodic(op *stdlib.Operator, axes []int) *stdlib.Operator {
	op.Fourier = axes
	op.Periodic = func(grid []int) (*stdlib.Operator, []int32) {
		if !slices.Equal(grid, op.In.Shape) {
			return nil, nil
		}
		return op, Corner(op.Out.Shape, op.Out.Shape)
	}
	return op
}

// holds reports whether grid is at least shape + margin in size. margin may be nil.
func holds(grid, shape, margin []int) bool {
	if len(grid) != len(shape) {
		return false
	}
	for axis, n := range shape {
		if margin != nil {
			n += margin[axis]
		}
		if grid[axis] < n {
			return false
		}
	}
	return true
}

// Corner returns the flat indices, in an array of shape grid, of its corner of the
// given shape.
func Corner(shape, grid []int) []int32 { return corner(shape, shape, grid) }

// corner returns the source table of an array of the given shape that copies the
// first inside[axis] positions of grid, and is 0 beyond them.
func corner(shape, inside, grid []int) []int32 {
	return sourceTable(shape, strides(grid), func(axis, i int) int {
		if i >= inside[axis] {
			return -1
		}
		return i
	})
}
