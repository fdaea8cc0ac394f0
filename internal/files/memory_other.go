//go:build !linux

package files

func machineMemory() float64 { return assumedMemory }
