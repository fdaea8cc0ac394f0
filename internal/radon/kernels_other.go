//go:build !amd64 || purego

package radon

func supported() []kernels { return []kernels{portable} }
