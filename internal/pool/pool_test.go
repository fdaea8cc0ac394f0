package pool

import (
	"math"
	"runtime"
	"testing"
)

func increment(x []float64, lo, hi int) {
	for i := lo; i < hi; i++ {
		x[i]++
	}
}

func harmonic(_ struct{}, lo, hi int) (sum float64) {
	for i := lo; i < hi; i++ {
		sum += 1 / float64(i+1)
	}
	return sum
}

func TestForVisitsEachIndexOnce(t *testing.T) {
	p := New(0)
	defer p.Stop()
	for _, n := range []int{0, 1, 15, 16, 17, 1001} {
		x := make([]float64, n)
		for range 200 {
			For(p, n, 8, x, increment)
		}
		for i, v := range x {
			if v != 200 {
				t.Fatalf("n=%d: index %d visited %g times of 200", n, i, v)
			}
		}
	}
}

func TestSumDoesNotDependOnThreads(t *testing.T) {
	p := New(0)
	defer p.Stop()
	const n = 100_003
	serial, parallel := Sum(nil, n, 64, struct{}{}, harmonic), Sum(p, n, 64, struct{}{}, harmonic)
	if serial != parallel {
		t.Errorf("one thread gives %v, all give %v", serial, parallel)
	}
	const eulerGamma = 0.5772156649015329
	if want := math.Log(n) + eulerGamma + 0.5/n; math.Abs(serial-want) > 1e-9 {
		t.Errorf("harmonic number = %v, want %v", serial, want)
	}
}

func TestLoopsDoNotAllocate(t *testing.T) {
	p := New(0)
	defer p.Stop()
	x := make([]float64, 1000)
	allocs := testing.AllocsPerRun(50, func() {
		For(p, len(x), 8, x, increment)
		Sum(p, len(x), 8, struct{}{}, harmonic)
	})
	if allocs != 0 {
		t.Errorf("%g allocations per run", allocs)
	}
}

func TestPanicReachesTheCaller(t *testing.T) {
	p := New(0)
	defer p.Stop()
	defer func() {
		if r := recover(); r != "last range" {
			t.Errorf("recovered %v", r)
		}
	}()
	For(p, 100, 1, 100, func(n, _, hi int) {
		if hi == n {
			panic("last range")
		}
	})
}

func TestStopEndsWorkersAndPoolRestarts(t *testing.T) {
	p := New(0)
	x := make([]float64, 100)
	before := runtime.NumGoroutine()
	for range 50 {
		For(p, len(x), 1, x, increment)
		p.Stop()
	}
	if x[99] != 50 {
		t.Errorf("last element = %g, want 50", x[99])
	}
	// The last round's workers may still be on their way out.
	if after := runtime.NumGoroutine(); after >= before+p.Threads()+1 {
		t.Errorf("%d goroutines before, %d after", before, after)
	}
}
