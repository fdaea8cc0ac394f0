package linalg

import (
	"cmp"
	"math"
	"slices"

	"github.com/prox/prox/internal/pool"
	"github.com/prox/prox/internal/vec"
)

// spectrum is what SVD and SymEigen share once a matrix is condensed:
// scale·A = U diag(d) Vᴴ.
type spectrum struct {
	condensed
	u, v  *basis
	scale float64

	values  []float64 // decreasing, as the caller sees and edits them
	order   []int     // values[i] belongs to d[order[i]]
	weights []float64 // of each u vᴴ in the result, by position in d
	needed  []int     // the positions whose weight is not zero
	terms   scratch
}

func (s *spectrum) allocate(n int) {
	s.d, s.e = make([]float64, n), make([]float64, max(n-1, 0))
	s.values, s.weights = make([]float64, n), make([]float64, n)
	s.order, s.needed = make([]int, n), make([]int, 0, n)
}

// value returns the eigenvalue or singular value of A at a position of d.
func (s *spectrum) value(position int) float64 {
	if s.symmetric {
		return s.d[position] / s.scale
	}
	return math.Abs(s.d[position]) / s.scale
}

// findValues diagonalises the condensed matrix, and reports whether it could.
func (s *spectrum) findValues(forVectors bool) bool {
	if forVectors {
		s.u.log.reserve(len(s.d))
		s.v.log.reserve(len(s.d))
	}
	if !s.diagonalise(forVectors) {
		return false
	}
	for i := range s.order {
		s.order[i], s.weights[i] = i, s.value(i)
	}
	slices.SortFunc(s.order, func(i, j int) int { return cmp.Compare(s.weights[j], s.weights[i]) })
	for i, position := range s.order {
		s.values[i] = s.weights[position]
	}
	return true
}

// chooseWeights turns the edited values into terms w·u vᴴ. It reports whether
// they are to be added to A, which takes fewer terms when most values are kept,
// and is as accurate unless the result is much smaller than A.
func (s *spectrum) chooseWeights() (addToInput bool) {
	nonzero, changed := 0, 0
	for i, position := range s.order {
		if s.values[i] != 0 {
			nonzero++
		}
		if s.values[i] != s.value(position) {
			changed++
		}
	}
	addToInput = changed < nonzero && vec.MaxAbs(nil, s.values) >= vec.MaxAbs(nil, s.d)/s.scale/2
	for i, position := range s.order {
		weight := s.values[i]
		if addToInput {
			weight -= s.value(position)
		}
		if !s.symmetric && s.d[position] < 0 {
			weight = -weight
		}
		s.weights[position] = weight
	}
	s.needed = s.needed[:0]
	for position, weight := range s.weights {
		if weight != 0 {
			s.needed = append(s.needed, position)
		}
	}
	return addToInput
}

// rebuild sets dst = U diag(values) Vᴴ. dst may be a.
func (s *spectrum) rebuild(p *pool.Pool, dst block, a []float64) {
	addToInput := s.chooseWeights()
	if addToInput {
		vec.Copy(p, dst.extent(), a)
	}
	s.u.form(p, s.needed)
	if s.v != s.u {
		s.v.form(p, s.needed)
	}
	left, right := s.realTerms()
	dst.width = 1
	product{c: dst, a: factor{left, true}, b: factor{right, true}, alpha: 1, overwrite: !addToInput}.run(p)
}

// realTerms returns real L and R with LᵀR = Σ w·u vᴴ. A complex term makes two:
// Re u times w·vᴴ, and Im u times i·w·vᴴ.
func (s *spectrum) realTerms() (left, right block) {
	u, v := s.u.vectors, s.v.vectors
	w, most := u.width, u.width*len(s.d)
	memory := s.terms.floats(most * (v.cols + (w-1)*u.cols/2))
	right = Matrix{w * v.rows, v.cols, memory}.block(1)
	for k, position := range s.needed {
		vec.Scale(nil, right.row(w*k), s.weights[position], v.row(k))
	}
	if w == 1 {
		return u, right
	}
	left = Matrix{2 * u.rows, u.cols / 2, memory[most*v.cols:]}.block(1)
	for k := range u.rows {
		re, im, conjugated := left.row(2*k), left.row(2*k+1), u.row(k)
		for i := range re {
			re[i], im[i] = conjugated[2*i], -conjugated[2*i+1]
		}
		plain, turned := right.row(2*k), right.row(2*k+1)
		for j := 0; j < len(plain); j += 2 {
			turned[j], turned[j+1] = -plain[j+1], plain[j]
		}
	}
	return left, right
}

func widthOf(isComplex bool) int {
	if isComplex {
		return 2
	}
	return 1
}
