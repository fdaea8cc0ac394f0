package files

import "syscall"

func machineMemory() float64 {
	var info syscall.Sysinfo_t
	if syscall.Sysinfo(&info) != nil {
		return assumedMemory
	}
	return (float64(info.Totalram) + float64(info.Totalswap)) * float64(info.Unit)
}
