package stdlib

import "github.com/prox/prox/internal/array"

// Curvature is what is known of an expression as a function of the unknowns.
type Curvature int

// The curvatures. Indefinite is the lack of a proof of any other.
const (
	Indefinite Curvature = iota
	Affine
	Convex
	Concave
)

// Mapping is a non-linear map between arrays, such as exp or a product of
// unknowns. It keeps the conventions of an Operator.
type Mapping struct {
	// Name and Key are as for a Function.
	Name, Key string
	In        []array.Type
	Out       array.Type

	Apply func(dst []float64, in [][]float64)
	// Pullback stores Jᵀ·cotangent, where J is the Jacobian at in with respect
	// to input k. Where there is no Jacobian it uses a subgradient.
	Pullback func(dst []float64, k int, cotangent []float64, in [][]float64)

	// Smooth says that the map is differentiable inside its domain.
	Smooth bool
	// Curvature holds for each element of the result. Increasing says that each
	// is non-decreasing in every input.
	Curvature  Curvature
	Increasing bool
	// Power is p if the map is u^p for a real u, and 0 otherwise.
	Power float64
	// Modulus says that the map is |u|.
	Modulus bool
	// SquaresWhenEqual says that the map is Re(conj(u)·v) of its inputs u and v,
	// for each element or summed. When both are u, that is |u|².
	SquaresWhenEqual bool

	// Summed, for a map φ of each element, returns the convex function f with
	// Σ w·φ(u) = f(u), or −f(u) if φ is concave. w ≥ 0 has one value, or one per
	// element.
	Summed func(w []float64) *Function
	// SummedSquares likewise returns Σ w·φ(u)², where that is convex.
	SummedSquares func(w []float64) *Function
	// LevelSet returns the indicator of φ(u) ≤ r or, if φ is concave, of
	// φ(u) ≥ r, for an r like w. The error says that the set is empty.
	LevelSet func(r []float64) (*Function, error)
}
