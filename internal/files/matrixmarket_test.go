package files

import (
	"testing"

	"github.com/prox/prox/internal/array"
)

const banner = "%%MatrixMarket matrix "

func TestMatrixMarket(t *testing.T) {
	for content, want := range map[string]*array.Array{
		"Coordinate Integer General\r\n% c\r\n\r\n2 2 3\r\n2 1 1\r\n1 2 5\r\n2\t1 2": matrix(2, 0, 5, 3, 0),
		"coordinate pattern symmetric\n2 2 2\n1 1\n1 2\n":                            matrix(2, 1, 1, 1, 0),
		"coordinate real general\n1 2 0\n":                                           matrix(2, 0, 0),
		"coordinate complex hermitian\n2 2 2\n1 1 3 0\n2 1 1 2\n":                    complexArray([]int{2, 2}, 3, 0, 1, -2, 1, 2, 0, 0),
		"array real general\n2 2\n1\n2\n3\n0.4D1\n":                                  matrix(2, 1, 3, 2, 4),
		"array real symmetric\n2 2\n1\n2\n3\n":                                       matrix(2, 1, 2, 2, 3),
		"array real skew-symmetric\n3 3\n1\n2\n3\n":                                  matrix(3, 0, -1, -2, 1, 0, -3, 2, 3, 0),
	} {
		wantArray(t, "a.mtx", banner+content, want)
	}
	if a := must(readContent("a.mtx", banner+"coordinate real general\n1000000 1000000 1\n5 5 1\n")); a.Sparse == nil {
		t.Error("a coordinate file is not sparse")
	}
}

func TestMatrixMarketErrors(t *testing.T) {
	for content, want := range map[string]string{
		"array pattern general\n":                          "line 1: the banner",
		"array real general\n":                             "cut short",
		"array real general\n1000000 1000000\n1\n":         "too short",
		"array real symmetric\n1 2\n1\n2\n":                "square",
		"coordinate real general\n2 2\n":                   "line 2: expected the numbers",
		"coordinate real general\n2 2 2000000000\n1 1 1\n": "1 of its 2000000000",
		"coordinate real general\n2000000000 2 1\n1 1 1\n": "out of range",
		"coordinate real general\n2 2 1\n1 1 1\n2 2 1\n":   "line 4: there are more",
		"coordinate real general\n2 2 1\n0 1 1\n":          "count from 1",
		"coordinate real general\n2 2 1\n1 1 1,5\n":        "not a number",
		"coordinate complex general\n2 2 1\n1 1 1\n":       "expected 4 numbers",
		"coordinate real symmetric\n2 2 2\n1 2 1\n2 1 1\n": "one triangle",
		"coordinate real skew-symmetric\n2 2 1\n1 1 1\n":   "diagonal",
	} {
		wantError(t, "a.mtx", banner+content, want)
	}
}
