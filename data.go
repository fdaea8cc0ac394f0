package prox

import (
	"errors"
	"fmt"
	"math"
	"reflect"
	"slices"

	"gonum.org/v1/gonum/mat"
	"gorgonia.org/tensor"

	"github.com/prox/prox/internal/array"
)

// Data gives values to a program's names. A value is
//
//   - a number, or a slice of numbers nested to any depth;
//   - a gonum mat.Vector, mat.Matrix or mat.CMatrix;
//   - a dense gorgonia tensor.Tensor;
//   - an [Array] or a [Sparse] matrix, or a pointer to one.
//
// Contiguous float64 and complex128 data is shared, not copied, so it must not
// change during a call.
type Data map[string]any

// Array is a dense array, in row-major order. One of Real and Complex is set.
type Array struct {
	Shape   []int // empty for a scalar
	Real    []float64
	Complex []complex128
}

func newArray(t array.Type, data []float64) *Array {
	a := &Array{Shape: append([]int{}, t.Shape...), Real: data}
	if t.Complex {
		a.Real, a.Complex = nil, array.AsComplex(data)
	}
	return a
}

// Tensor returns a tensor that shares the array's data.
func (a *Array) Tensor() *tensor.Dense {
	var backing any = a.Real
	if a.Complex != nil {
		backing = a.Complex
	}
	return tensor.New(tensor.WithShape(a.Shape...), tensor.WithBacking(backing))
}

// Matrix returns a matrix that shares a real array's data, with a row for each
// index of the first axis. It is nil for a complex array.
func (a *Array) Matrix() *mat.Dense {
	if len(a.Real) == 0 {
		return nil
	}
	rows := 1
	if len(a.Shape) > 0 {
		rows = a.Shape[0]
	}
	return mat.NewDense(rows, len(a.Real)/rows, a.Real)
}

// Sparse is a real matrix given by its entries: Values[k] is in row Row[k] and
// column Col[k]. Repeated entries add up.
type Sparse struct {
	Rows, Cols int
	Row, Col   []int
	Values     []float64
}

func toArray(value any) (*array.Array, error) {
	if v := reflect.ValueOf(value); !v.IsValid() || v.Kind() == reflect.Pointer && v.IsNil() {
		return nil, errors.New("the value is nil")
	}
	switch v := value.(type) {
	case *array.Array:
		return v, nil
	case []float64:
		return Array{Shape: []int{len(v)}, Real: v}.internal()
	case []complex128:
		return Array{Shape: []int{len(v)}, Complex: v}.internal()
	case interface{ internal() (*array.Array, error) }:
		return v.internal()
	case tensor.Tensor:
		return fromTensor(v)
	case mat.Matrix:
		return fromMatrix(v)
	case mat.CMatrix:
		rows, cols := v.Dims()
		if rows == 0 || cols == 0 {
			return nil, errors.New("the matrix is empty")
		}
		dense := mat.NewCDense(rows, cols, nil)
		dense.Copy(v)
		return Array{Shape: []int{rows, cols}, Complex: dense.RawCMatrix().Data}.internal()
	}
	return fromNested(reflect.ValueOf(value))
}

func (a Array) internal() (*array.Array, error) {
	t, data := array.Type{Shape: slices.Clone(a.Shape), Complex: a.Complex != nil}, a.Real
	if t.Complex {
		data = array.AsPairs(a.Complex)
	}
	switch {
	case a.Real != nil && a.Complex != nil:
		return nil, errors.New("the array has both Real and Complex values; set one")
	case len(data) == 0 || slices.ContainsFunc(a.Shape, func(n int) bool { return n < 1 || n > len(data) }):
		return nil, fmt.Errorf("the array is empty, or its %d values don't fill the shape %v", len(data)/t.Width(), a.Shape)
	case t.Len() != len(data):
		return nil, fmt.Errorf("the shape %v takes %d values, but the array has %d", a.Shape, t.Size(), len(data)/t.Width())
	}
	return &array.Array{Type: t, Data: data}, nil
}

func (s Sparse) internal() (*array.Array, error) {
	if s.Rows < 1 || s.Cols < 1 || max(s.Rows, s.Cols) > math.MaxInt32 {
		return nil, fmt.Errorf("a sparse matrix can't be %d×%d", s.Rows, s.Cols)
	}
	if len(s.Row) != len(s.Values) || len(s.Col) != len(s.Values) {
		return nil, fmt.Errorf("its Row, Col and Values have %d, %d and %d elements; give one of each per entry", len(s.Row), len(s.Col), len(s.Values))
	}
	entries := make([]array.Entry, len(s.Values))
	for k, v := range s.Values {
		if s.Row[k] < 0 || s.Row[k] >= s.Rows || s.Col[k] < 0 || s.Col[k] >= s.Cols {
			return nil, fmt.Errorf("entry %d, at [%d, %d], is outside the %d×%d matrix", k, s.Row[k], s.Col[k], s.Rows, s.Cols)
		}
		entries[k] = array.Entry{Row: s.Row[k], Col: s.Col[k], Re: v}
	}
	return array.NewSparse(array.Real(s.Rows, s.Cols), entries), nil
}

func fromMatrix(m mat.Matrix) (*array.Array, error) {
	rows, cols := m.Dims()
	if rows == 0 || cols == 0 {
		return nil, errors.New("the matrix is empty")
	}
	a := Array{Shape: []int{rows, cols}}
	if _, vector := m.(mat.Vector); vector {
		a.Shape = []int{rows * cols}
	}
	switch raw := m.(type) {
	case mat.RawMatrixer:
		if g := raw.RawMatrix(); g.Stride == cols {
			a.Real = g.Data[:rows*cols]
		}
	case mat.RawVectorer:
		if v := raw.RawVector(); v.Inc == 1 {
			a.Real = v.Data[:v.N]
		}
	case mat.NonZeroDoer:
		s := Sparse{Rows: rows, Cols: cols}
		raw.DoNonZero(func(i, j int, v float64) {
			s.Row, s.Col, s.Values = append(s.Row, i), append(s.Col, j), append(s.Values, v)
		})
		return s.internal()
	}
	if a.Real == nil {
		a.Real = mat.DenseCopyOf(m).RawMatrix().Data
	}
	return a.internal()
}

func fromTensor(t tensor.Tensor) (*array.Array, error) {
	dense, ok := t.(*tensor.Dense)
	if !ok {
		return nil, fmt.Errorf("a %T is not a dense tensor; give a sparse matrix as a prox.Sparse", t)
	}
	if dense.IsMasked() && slices.Contains(dense.Mask(), true) {
		return nil, errors.New("the tensor has masked elements; fill them, and give the mask as data of its own")
	}
	flat, err := toArray(dense.Data())
	if err != nil {
		return nil, err
	}
	// The strides decide, as a view of a transpose may be flagged contiguous. A
	// row or a column may have just one.
	shape, strides := slices.Clone(dense.Shape()), dense.Strides()
	contiguous, size := true, 1
	for axis, n := range slices.Backward(shape) {
		contiguous = contiguous && (n == 1 || strides[min(axis, len(strides)-1)] == size)
		size *= n
	}
	a := &array.Array{Type: flat.WithShape(shape...)}
	if contiguous {
		a.Data = flat.Data[:a.Len()]
		return a, nil
	}
	a.Data = make([]float64, 0, a.Len())
	for k := range size {
		at := 0
		for axis, n := range slices.Backward(shape) {
			at, k = at+k%n*strides[min(axis, len(strides)-1)], k/n
		}
		a.Data = append(a.Data, flat.Data[at*a.Width():][:a.Width()]...)
	}
	return a, nil
}

// maxRank bounds the nesting of slices, which may hold themselves.
const maxRank = 32

// fromNested reads a number, or slices of numbers nested to any depth.
func fromNested(v reflect.Value) (*array.Array, error) {
	a := new(array.Array)
	var read func(v reflect.Value, depth int) error
	read = func(v reflect.Value, depth int) error {
		if v.Kind() == reflect.Interface {
			v = v.Elem()
		}
		nested := v.Kind() == reflect.Slice || v.Kind() == reflect.Array
		if nested && depth == len(a.Shape) && a.Data == nil {
			a.Shape = append(a.Shape, v.Len())
		}
		switch {
		case depth > maxRank:
			return fmt.Errorf("the slices are nested more than %d deep", maxRank)
		case nested == (depth == len(a.Shape)):
			return errors.New("there are both numbers and slices at one depth")
		case !nested:
			return appendNumber(a, v)
		case v.Len() == 0 || v.Len() != a.Shape[depth]:
			return fmt.Errorf("a slice has %d elements; all at one depth need the same number, and at least one", v.Len())
		}
		for i := range v.Len() {
			if err := read(v.Index(i), depth+1); err != nil {
				return err
			}
		}
		return nil
	}
	return a, read(v, 0)
}

// appendNumber adds an element to a's data, which it makes complex if it must.
func appendNumber(a *array.Array, v reflect.Value) error {
	var z complex128
	switch {
	case !v.IsValid():
		return errors.New("an element is nil")
	case v.CanFloat():
		z = complex(v.Float(), 0)
	case v.CanInt():
		z = complex(float64(v.Int()), 0)
	case v.CanUint():
		z = complex(float64(v.Uint()), 0)
	case v.CanComplex():
		z = v.Complex()
	case v.Kind() != reflect.Bool:
		return fmt.Errorf("a %s can't be data; give numbers, slices of them, a gonum matrix, a tensor or a prox.Array", v.Type())
	case v.Bool():
		z = 1
	}
	if v.CanComplex() && !a.Complex {
		reals := a.Data
		a.Data, a.Complex = make([]float64, 2*len(reals)), true
		for i, x := range reals {
			a.Data[2*i] = x
		}
	}
	if a.Data = append(a.Data, real(z)); a.Complex {
		a.Data = append(a.Data, imag(z))
	}
	return nil
}
