//go:build !amd64 || purego

package fft

func supportedKernels() []*kernels { return []*kernels{portableKernels()} }
