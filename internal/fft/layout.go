package fft

import "slices"

// layout moves groups of lines between an array and blocks. A group fills every
// lane of one block, or of several in a row.
type layout interface {
	gather(blocks, data []float64, group int, scale float64)
	scatter(blocks, data []float64, group int)
	// prefetch queues the group's part of data, if that is worth while.
	prefetch(q prefetchQueue, data []float64, group int)
}

// lines views an array as outer × n × inner elements. Line o·inner + i runs
// along the middle axis.
type lines struct{ outer, n, inner int }

func ceilDiv(a, b int) int { return (a + b - 1) / b }

// placement gives the offset in the block of an element of one half's lines.
type placement func(j, half int) int

// rowLayout puts an outer index in each lane, by transposing, and each inner
// index in a block of its own. Spare lanes repeat the last row.
type rowLayout struct {
	*kernels
	rows  []int   // the offset of the row in each lane of each group
	moves [][]int // for each half
	// The array is tiles × outer × stride values, with one tile unless stated.
	tiles, outer, stride int
}

func (r *rowLayout) setRows(tiles, outer, stride int) {
	r.tiles, r.outer, r.stride = tiles, outer, stride
	perGroup := len(r.moves) * lanes
	r.rows = make([]int, ceilDiv(outer, perGroup)*perGroup)
	for i := range r.rows {
		r.rows[i] = min(i, outer-1) * stride
	}
}

func newRowLayout(t *transform, l lines, d domain, at placement) *rowLayout {
	r, length := &rowLayout{kernels: t.kernels}, d.count*l.inner*d.width
	for half := range t.kind.halves() {
		moves := make([]int, 0, 2*(length+rowRun))
		for j := range d.count {
			first := at(j, half)
			for i := range l.inner {
				for part := range d.width {
					moves = append(moves, len(moves)/2, first+i*t.blockLen()+part*lanes)
				}
			}
		}
		if length < rowRun {
			r.kernels = portableKernels()
		} else if whole := length - length%rowRun; whole < length {
			// The last run overlaps the one before it.
			moves = append(moves[:2*whole], moves[2*(length-rowRun):]...)
		}
		r.moves = append(r.moves, moves)
	}
	r.setRows(1, l.outer, length)
	return r
}

// newTileLayout is a row layout for an array of tiles × outer slots. A tile is
// a strip of columns as wide as a slot, so the lines that run down it are a
// block already. Spare columns repeat the last one.
func newTileLayout(t *transform, l lines, d domain, at placement) *rowLayout {
	r, columns, perTile := &rowLayout{kernels: t.kernels}, d.count*l.inner, slot/d.width
	tiles := ceilDiv(columns, perTile)
	for half := range t.kind.halves() {
		moves := make([]int, 0, 2*slot*tiles)
		for tile := range tiles {
			for v := range slot {
				c := min(tile*perTile+v%perTile, columns-1)
				moves = append(moves, tile*l.outer*slot+v, at(c/l.inner, half)+c%l.inner*t.blockLen()+v/perTile*lanes)
			}
		}
		r.moves = append(r.moves, moves)
	}
	r.setRows(tiles, l.outer, slot)
	return r
}

func (r *rowLayout) gather(blocks, data []float64, group int, scale float64) {
	for half, moves := range r.moves {
		r.gatherRows(blocks, data, r.rows[(group*len(r.moves)+half)*lanes:], moves, scale)
	}
}

func (r *rowLayout) scatter(blocks, data []float64, group int) {
	for half, moves := range slices.Backward(r.moves) {
		r.scatterRows(blocks, data, r.rows[(group*len(r.moves)+half)*lanes:], moves)
	}
}

func (r *rowLayout) prefetch(q prefetchQueue, data []float64, group int) {
	perGroup := len(r.moves) * lanes
	lo, hi := group*perGroup, min((group+1)*perGroup, r.outer)
	for tile := r.tiles - 1; tile >= 0; tile-- {
		q.push(data[(tile*r.outer+lo)*r.stride : (tile*r.outer+hi)*r.stride])
	}
}

// columnLayout puts adjacent inner indices in the lanes. Spare lanes are zero.
type columnLayout struct {
	*kernels
	domain
	inner, halves int
	moves         []int // for each element, for each half
}

func newColumnLayout(k *kernels, inner, halves int, d domain, at placement) *columnLayout {
	c := &columnLayout{k, d, inner, halves, make([]int, 0, 2*d.count*halves)}
	for j := range d.count {
		for half := range halves {
			c.moves = append(c.moves, (j*inner+half*lanes)*d.width, at(j, half))
		}
	}
	return c
}

// locate returns the offset of a group and the number of lines in it.
func (c *columnLayout) locate(group int) (offset, count int) {
	perGroup := c.halves * lanes
	groups := ceilDiv(c.inner, perGroup)
	first := group % groups * perGroup
	return (group/groups*c.count*c.inner + first) * c.width, min(perGroup, c.inner-first)
}

func (c *columnLayout) prefetch(q prefetchQueue, data []float64, group int) {
	offset, _ := c.locate(group)
	stride, groupWidth := c.inner*c.width, c.halves*lanes*c.width
	if stride <= groupWidth {
		q.push(data[offset:][:c.count*stride])
		return
	}
	// A run spans several groups, which take turns to fetch the next run's rows.
	turns := prefetchRun / groupWidth
	turn := group % turns
	first := offset + (turns-turn)*groupWidth
	for j := c.count - 1 - turn; j >= 0; j -= turns {
		if at := first + j*stride; at < len(data) {
			q.push(data[at:min(at+prefetchRun, len(data))])
		}
	}
}

// eachRagged visits the vectors of a group that has too few lines for the movers.
func (c *columnLayout) eachRagged(block, data []float64, count int, visit func(block, data []float64, count int)) {
	for half := range c.halves {
		filled := max(0, min(lanes, count-half*lanes))
		for i := 2 * half; i < len(c.moves); i += 2 * c.halves {
			visit(block[c.moves[i+1]:], data[min(c.moves[i], len(data)):], filled)
		}
	}
}

func (c *columnLayout) gather(block, data []float64, group int, scale float64) {
	switch offset, count := c.locate(group); {
	case count < c.halves*lanes:
		c.eachRagged(block, data[offset:], count, func(block, data []float64, count int) {
			gatherVector(block, data, count, c.width, scale)
		})
	case c.width == 2:
		c.gatherPairs(block, data[offset:], c.moves, scale)
	default:
		c.gatherColumns(block, data[offset:], c.moves, scale)
	}
}

func (c *columnLayout) scatter(block, data []float64, group int) {
	switch offset, count := c.locate(group); {
	case count < c.halves*lanes:
		c.eachRagged(block, data[offset:], count, func(block, data []float64, count int) {
			scatterVector(block, data, count, c.width)
		})
	case c.width == 2:
		c.scatterPairs(block, data[offset:], c.moves)
	default:
		c.scatterColumns(block, data[offset:], c.moves)
	}
}
