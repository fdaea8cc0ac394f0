package radon

import "math"

//go:generate go run -C gen . -out ../kernels_amd64.s

const (
	// lanes is the number of values that a kernel takes at a time.
	lanes = 8
	// margin is the number of zeros before and after a line. It is more than the
	// reach of a group of lanes, 8·√2 + 2.
	margin = 16
	// Kernels hold positions in fixed point, so that stepping is exact. The 12 bits
	// left for the whole part serve a run of up to longestRun values.
	fractionBits = 52
	unit         = 1 << fractionBits
	longestRun   = 2048
)

// A kernel adds to dst[k] the integral over [at + k·step, at + (k+1)·step] of the
// function that is src[j] on [j, j+1). at is below 1, len(dst) is a positive
// multiple of lanes, and src reaches margin beyond the start of the last group.
type kernel func(dst, src []float64, at, step uint64)

// kernels holds one for steps up to 1, and one for steps from 1 to √2.
type kernels struct {
	name         string
	narrow, wide kernel
}

var portable = kernels{"Go", narrowGo, wideGo}

func narrowGo(dst, src []float64, at, step uint64) {
	for k := range dst {
		j, first := at/unit, min(step, unit-at%unit)
		dst[k] += toFloat(first)*src[j] + toFloat(step-first)*src[j+1]
		at += step
	}
}

func wideGo(dst, src []float64, at, step uint64) {
	for k := range dst {
		j, first := at/unit, unit-at%unit
		second := min(step-first, unit)
		dst[k] += toFloat(first)*src[j] + toFloat(second)*src[j+1] + toFloat(step-first-second)*src[j+2]
		at += step
	}
}

func toFloat(fixed uint64) float64 { return float64(int64(fixed)) / unit }

// resampler integrates lines of n boxes over cells of one width.
type resampler struct {
	kernel
	n, width, density float64 // density = 1/width
	step              uint64
}

func newResampler(k kernel, n int, width float64) resampler {
	return resampler{k, float64(n), width, 1 / width, uint64(math.Round(width * unit))}
}

// add adds to dst[k] the integral of a line over the cell that begins at start +
// k·width. The line has its margins, and len(dst) is a multiple of lanes.
func (r *resampler) add(dst, line []float64, start float64) {
	lo := max(0, int(-start*r.density)) &^ (lanes - 1)
	hi := min(len(dst), roundUp(int(math.Ceil((r.n-start)*r.density))))
	for ; lo < hi; lo += longestRun {
		at := margin + start + float64(lo)*r.width
		whole := int(at)
		r.kernel(dst[lo:min(lo+longestRun, hi)], line[whole:], uint64(int64((at-float64(whole))*unit)), r.step)
	}
}

func roundUp(n int) int { return (n + lanes - 1) &^ (lanes - 1) }
