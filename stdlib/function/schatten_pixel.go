package function

import (
	"math"

	"github.com/prox/prox/internal/array"
	"github.com/prox/prox/internal/linalg"
	"github.com/prox/prox/internal/vec"
	"github.com/prox/prox/stdlib/internal/scalar"
)

// triple holds the singular values of a small matrix, padded with zeros.
type triple [3]float64

// pixelSpectrum takes a packed symmetric matrix apart, and puts the last one
// that it split together again with other singular values.
type pixelSpectrum interface {
	split(h []float64) triple
	join(dst []float64, sizes triple)
}

// cacheLine keeps the state of different workers apart.
type cacheLine [64]byte

// packedEntry is the place in a matrix of one packed value, which is weight
// times the entry there.
type packedEntry struct {
	row, col int
	weight   float64
}

func packing(n int) []packedEntry {
	var layout []packedEntry
	for row := range n {
		layout = append(layout, packedEntry{row, row, 1})
		for col := row + 1; col < n; col++ {
			layout = append(layout, packedEntry{row, col, math.Sqrt2})
		}
	}
	return layout
}

func newPixelSpectrum(n int, isComplex bool) pixelSpectrum {
	switch {
	case isComplex:
		c := &complexPixel{
			n: n, layout: packing(n), svd: linalg.NewSVD(n, n, true),
			matrix: make([]complex128, n*n), edited: make([]complex128, n*n),
		}
		c.edit = func(values []float64) { copy(values, c.sizes[:]) }
		return c
	case n == 2:
		return new(planePixel)
	}
	return &volumePixel{layout: packing(n)}
}

// planePixel is a real 2×2 matrix: mean·I, plus a part without trace whose
// eigenvalues are ±radius.
type planePixel struct {
	mean, radius, half, cross float64
	_                         cacheLine
}

func (m *planePixel) split(h []float64) triple {
	m.mean, m.half, m.cross = (h[0]+h[2])/2, (h[0]-h[2])/2, h[1]
	m.radius = scalar.Abs(m.half, m.cross*(1/math.Sqrt2))
	return triple{math.Abs(m.mean + m.radius), math.Abs(m.mean - m.radius)}
}

func (m *planePixel) join(dst []float64, sizes triple) {
	upper, lower := math.Copysign(sizes[0], m.mean+m.radius), math.Copysign(sizes[1], m.mean-m.radius)
	mean, factor := (upper+lower)/2, ratio((upper-lower)/2, m.radius)
	dst[0], dst[1], dst[2] = mean+factor*m.half, factor*m.cross, mean-factor*m.half
}

// volumePixel is a real 3×3 matrix, diagonalised by Jacobi's rotations.
type volumePixel struct {
	layout     []packedEntry
	a, vectors [3][3]float64 // the rows of vectors are the eigenvectors
	_          cacheLine
}

func (m *volumePixel) split(h []float64) triple {
	const sweepLimit = 12 // convergence is quadratic, and takes about 4
	for k, e := range m.layout {
		m.a[e.row][e.col] = h[k] / e.weight
		m.a[e.col][e.row] = m.a[e.row][e.col]
	}
	m.vectors = [3][3]float64{{1, 0, 0}, {0, 1, 0}, {0, 0, 1}}
	negligible := 0x1p-55 * vec.MaxAbs(nil, h)
	for sweep, done := 0, false; sweep < sweepLimit && !done; sweep++ {
		done = true
		for i := range 3 {
			if j := (i + 1) % 3; !(math.Abs(m.a[i][j]) <= negligible) {
				m.rotate(i, j)
				done = false
			}
		}
	}
	return triple{math.Abs(m.a[0][0]), math.Abs(m.a[1][1]), math.Abs(m.a[2][2])}
}

// rotate zeroes entry (i, j).
func (m *volumePixel) rotate(i, j int) {
	a, k := &m.a, 3-i-j
	cot := (a[j][j] - a[i][i]) / (2 * a[i][j])
	tan := math.Copysign(1/(math.Abs(cot)+math.Sqrt(1+cot*cot)), cot)
	cos := 1 / math.Sqrt(1+tan*tan)
	sin := tan * cos
	a[i][i], a[j][j] = a[i][i]-tan*a[i][j], a[j][j]+tan*a[i][j]
	a[i][k], a[j][k] = cos*a[i][k]-sin*a[j][k], sin*a[i][k]+cos*a[j][k]
	a[i][j], a[j][i], a[k][i], a[k][j] = 0, 0, a[i][k], a[j][k]
	u, v := &m.vectors[i], &m.vectors[j]
	for c := range 3 {
		u[c], v[c] = cos*u[c]-sin*v[c], sin*u[c]+cos*v[c]
	}
}

func (m *volumePixel) join(dst []float64, sizes triple) {
	clear(dst)
	for i, size := range sizes {
		λ, v := math.Copysign(size, m.a[i][i]), &m.vectors[i]
		for k, e := range m.layout {
			dst[k] += e.weight * λ * v[e.row] * v[e.col]
		}
	}
}

// complexPixel is a complex symmetric matrix, which is not Hermitian and so
// needs the full singular value decomposition.
type complexPixel struct {
	n              int
	layout         []packedEntry
	svd            *linalg.SVD
	matrix, edited []complex128
	sizes          triple
	edit           func(values []float64)
}

func (m *complexPixel) split(h []float64) (sizes triple) {
	for k, e := range m.layout {
		entry := complex(h[2*k]/e.weight, h[2*k+1]/e.weight)
		m.matrix[e.row*m.n+e.col], m.matrix[e.col*m.n+e.row] = entry, entry
	}
	copy(sizes[:], m.svd.Values(nil, array.AsPairs(m.matrix)))
	return sizes
}

func (m *complexPixel) join(dst []float64, sizes triple) {
	m.sizes = sizes
	m.svd.Map(nil, array.AsPairs(m.edited), array.AsPairs(m.matrix), m.edit)
	for k, e := range m.layout {
		twice := m.edited[e.row*m.n+e.col] + m.edited[e.col*m.n+e.row]
		dst[2*k], dst[2*k+1] = e.weight/2*real(twice), e.weight/2*imag(twice)
	}
}
