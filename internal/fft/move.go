package fft

// The movers gather lines of an array into the lanes of a block, times a scale,
// and scatter them back. They follow a table of moves, each of which is an
// offset in the data and then the offset of a vector in the block.

// rowRun is the number of moves that the assembly row movers take at once.
// Those moves must be of adjacent data.
const rowRun = 4

// gatherRowsGo fills lane l from the row that starts at rows[l].
func gatherRowsGo(block, data []float64, rows, moves []int, scale float64) {
	for i := 0; i < len(moves); i += 2 {
		column, v := data[moves[i]:], (*[lanes]float64)(block[moves[i+1]:])
		for l, row := range rows[:lanes] {
			v[l] = scale * column[row]
		}
	}
}

// scatterRowsGo goes backwards: of lanes that share a row, the first prevails.
func scatterRowsGo(block, data []float64, rows, moves []int) {
	for i := 0; i < len(moves); i += 2 {
		column, v := data[moves[i]:], (*[lanes]float64)(block[moves[i+1]:])
		for l := lanes - 1; l >= 0; l-- {
			column[rows[l]] = v[l]
		}
	}
}

// gatherColumnsGo fills each vector from adjacent values.
func gatherColumnsGo(block, data []float64, moves []int, scale float64) {
	for i := 0; i < len(moves); i += 2 {
		gatherVector(block[moves[i+1]:], data[moves[i]:], lanes, 1, scale)
	}
}

func scatterColumnsGo(block, data []float64, moves []int) {
	for i := 0; i < len(moves); i += 2 {
		scatterVector(block[moves[i+1]:], data[moves[i]:], lanes, 1)
	}
}

// gatherPairsGo fills each slot from adjacent (re, im) pairs.
func gatherPairsGo(block, data []float64, moves []int, scale float64) {
	for i := 0; i < len(moves); i += 2 {
		gatherVector(block[moves[i+1]:], data[moves[i]:], lanes, 2, scale)
	}
}

func scatterPairsGo(block, data []float64, moves []int) {
	for i := 0; i < len(moves); i += 2 {
		scatterVector(block[moves[i+1]:], data[moves[i]:], lanes, 2)
	}
}

// gatherVector fills count lanes with real (width 1) or complex (width 2)
// elements, and the other lanes with zeros.
func gatherVector(block, data []float64, count, width int, scale float64) {
	for part := range width {
		v := (*[lanes]float64)(block[part*lanes:])
		*v = [lanes]float64{}
		for l := range count {
			v[l] = scale * data[l*width+part]
		}
	}
}

func scatterVector(block, data []float64, count, width int) {
	for part := range width {
		for l, v := range block[part*lanes:][:count] {
			data[l*width+part] = v
		}
	}
}
