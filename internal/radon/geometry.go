// Package radon computes the 2-D parallel-beam X-ray transform and its adjoint.
//
// Pixels and detectors have unit width, and both grids are centred on the axis
// of rotation. With x along a row and y up the image, the point (x, y) falls on
// the detector at x·cos θ + y·sin θ.
//
// The discretisation is distance-driven (De Man and Basu 2004). The image is cut
// into lines, rows or columns, whichever the rays cross more squarely. Each pixel
// casts its width along its line on the detector, and is shared among the cells
// in proportion to their overlap with that shadow. So in both directions the
// work is to resample one line of boxes on another, which is a gather.
package radon

import "math"

// Geometry is the layout of a scan. The sizes are positive and the angles, in
// degrees, are finite.
type Geometry struct {
	Rows, Cols, Detectors int
	Angles                []float64
}

// Diagonal returns the least number of detectors that see the whole of an image
// at every angle.
func Diagonal(rows, cols int) int {
	r, c := float64(rows), float64(cols)
	return int(math.Ceil(math.Sqrt(r*r + c*c)))
}

// Side returns the side of the largest square image that the detectors see whole.
func Side(detectors int) int { return int(float64(detectors) / math.Sqrt2) }

// The two ways to cut the image into lines.
const (
	byRows = iota
	byColumns
)

// view is one angle. Measured from the first edge of each, the point ξ of line l
// falls on the detector at origin + shear·l + width·ξ.
type view struct {
	cut           int
	origin, shear float64
	width         float64 // of a pixel's shadow, in [√½, 1]
	reversed      bool    // the detector is numbered backwards, to make width positive
}

func (g Geometry) view(degrees float64) view {
	sin, cos := sincos(degrees)
	v, lines, length := view{cut: byRows, width: cos, shear: -sin}, g.Rows, g.Cols
	if math.Abs(sin) > math.Abs(cos) {
		v, lines, length = view{cut: byColumns, width: -sin, shear: cos}, g.Cols, g.Rows
	}
	if v.width < 0 {
		v.width, v.shear, v.reversed = -v.width, -v.shear, true
	}
	v.origin = (float64(g.Detectors) - v.width*float64(length) - v.shear*float64(lines-1)) / 2
	return v
}

// sincos takes degrees, and is exact at multiples of 90.
func sincos(degrees float64) (sin, cos float64) {
	degrees = math.Mod(degrees, 360)
	quarters := math.Round(degrees / 90)
	sin, cos = math.Sincos((degrees - 90*quarters) * math.Pi / 180)
	for range int(quarters) & 3 {
		sin, cos = cos, -sin
	}
	return sin, cos
}
