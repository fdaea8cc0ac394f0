//go:build amd64 && !purego

package radon

import "golang.org/x/sys/cpu"

// supported returns the kernels that this processor can run, fastest first.
func supported() []kernels {
	all := []kernels{{"AVX512", narrowAVX512, wideAVX512}, {"AVX2", narrowAVX2, wideAVX2}, portable}
	switch {
	case !cpu.X86.HasAVX2 || !cpu.X86.HasFMA:
		return all[2:]
	case !cpu.X86.HasAVX512F:
		return all[1:]
	}
	return all
}

//go:noescape
func narrowAVX512(dst, src []float64, at, step uint64)

//go:noescape
func wideAVX512(dst, src []float64, at, step uint64)

//go:noescape
func narrowAVX2(dst, src []float64, at, step uint64)

//go:noescape
func wideAVX2(dst, src []float64, at, step uint64)
