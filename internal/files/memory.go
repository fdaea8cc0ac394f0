package files

import (
	"fmt"
	"math"

	"github.com/prox/prox/internal/array"
)

// maxInflation is the most that DEFLATE can expand its input.
const maxInflation = 1032

// elements is t.Size() for a shape whose product may overflow.
func elements(t array.Type) float64 {
	n := 1.0
	for _, length := range t.Shape {
		n *= float64(length)
	}
	return n
}

// checkFits rejects a dense array larger than the machine's memory. Go cannot
// recover from a failed allocation.
func checkFits(t array.Type) error { return checkMemory(8 * float64(t.Width()) * elements(t)) }

func checkMemory(bytes float64) error {
	if limit := min(machineMemory(), math.MaxInt); bytes > limit {
		return fmt.Errorf("the data needs %.3g GB of memory, and the limit here is %.3g GB", bytes/1e9, limit/1e9)
	}
	return nil
}

// assumedMemory stands in where the system does not tell.
const assumedMemory = 256e9
