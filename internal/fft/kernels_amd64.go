//go:build !purego

package fft

import "golang.org/x/sys/cpu"

// supportedKernels lists the versions that this processor runs, fastest last.
func supportedKernels() []*kernels {
	list := []*kernels{portableKernels()}
	if !cpu.X86.HasAVX2 || !cpu.X86.HasFMA {
		return list
	}
	avx2 := kernels{
		gatherRows: gatherRowsAVX2, scatterRows: scatterRowsAVX2,
		gatherColumns: gatherColumnsAVX2, scatterColumns: scatterColumnsAVX2,
		gatherPairs: gatherPairsAVX2, scatterPairs: scatterPairsAVX2,
	}
	avx2.useAVX2Arithmetic()
	list = append(list, &avx2)
	if cpu.X86.HasAVX512F {
		avx512 := avx2
		avx512.useAVX512Arithmetic()
		list = append(list, &avx512)
	}
	return list
}
