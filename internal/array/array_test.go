package array

import (
	"slices"
	"testing"
)

func TestBroadcastIndex(t *testing.T) {
	for _, c := range []struct {
		from, to []int
		want     []int32
	}{
		{nil, []int{3}, []int32{0, 0, 0}},
		{[]int{3}, []int{2, 3}, []int32{0, 1, 2, 0, 1, 2}},
		{[]int{2, 1}, []int{2, 3}, []int32{0, 0, 0, 1, 1, 1}},
		{[]int{3, 1}, []int{3}, []int32{0, 1, 2}},
		{[]int{2}, []int{2, 3}, nil},
		{[]int{2, 3}, []int{6}, nil},
	} {
		if got := BroadcastIndex(c.from, c.to); !slices.Equal(got, c.want) {
			t.Errorf("%v to %v: got %v, want %v", c.from, c.to, got, c.want)
		}
	}
}

func TestSparseEntriesAddUp(t *testing.T) {
	entries := []Entry{{Row: 1, Col: 0, Re: 1, Im: 2}, {Row: 0, Col: 1, Re: 3}, {Row: 1, Col: 0, Re: 4}}
	got := NewSparse(Type{Shape: []int{2, 2}, Complex: true}, entries).Dense().Data
	if want := []float64{0, 0, 3, 0, 5, 2, 0, 0}; !slices.Equal(got, want) {
		t.Errorf("got %v, want %v", got, want)
	}
}
