// Command gen writes the assembly kernels of package radon, whose contract and Go
// twins are in resample.go there.
package main

import (
	"math"

	"github.com/mmcloughlin/avo/attr"
	asm "github.com/mmcloughlin/avo/build"
	"github.com/mmcloughlin/avo/operand"
	"github.com/mmcloughlin/avo/reg"
)

// Positions have as many fraction bits as a float64, so the fraction f becomes
// the number 1 + f by setting the exponent.
const (
	fractionBits = 52
	fractionMask = 1<<fractionBits - 1
)

func main() {
	asm.ConstraintExpr("amd64,!purego")
	laneNumbers := asm.GLOBL("laneNumbers", attr.RODATA|attr.NOPTR)
	for i := range 8 {
		asm.DATA(8*i, operand.U64(i))
	}
	begin("narrowAVX512", 2, 8, laneNumbers).permuting()
	begin("wideAVX512", 3, 8, laneNumbers).permuting()
	begin("narrowAVX2", 2, 4, laneNumbers).pairing()
	begin("wideAVX2", 3, 4, laneNumbers).pairing()
	asm.Generate()
}

// kernel is a function being written. A cell meets up to taps boxes.
type kernel struct {
	taps, lanes           int
	dst, src, n, at, step reg.Register
	free                  []reg.VecPhysical

	offsets, mask   reg.Register // lane·step and fractionMask
	one, two, width reg.Register // float64 values
}

// begin loads the arguments and the constants.
func begin(name string, taps, lanes int, laneNumbers operand.Mem) *kernel {
	asm.TEXT(name, attr.NOSPLIT, "func(dst, src []float64, at, step uint64)")
	k := &kernel{
		taps: taps, lanes: lanes,
		dst:  asm.Load(asm.Param("dst").Base(), asm.GP64()),
		src:  asm.Load(asm.Param("src").Base(), asm.GP64()),
		n:    asm.Load(asm.Param("dst").Len(), asm.GP64()),
		at:   asm.Load(asm.Param("at"), asm.GP64()),
		step: asm.Load(asm.Param("step"), asm.GP64()),
		free: []reg.VecPhysical{
			reg.Z0, reg.Z1, reg.Z2, reg.Z3, reg.Z4, reg.Z5, reg.Z6, reg.Z7,
			reg.Z8, reg.Z9, reg.Z10, reg.Z11, reg.Z12, reg.Z13, reg.Z14,
		},
	}
	k.mask = k.constant(fractionMask)
	k.one, k.two = k.constant(math.Float64bits(1)), k.constant(math.Float64bits(2))

	// A 64-bit product from two of 32 bits.
	k.offsets, k.width = k.broadcast(k.step), k.vector()
	asm.VPSRLQ(operand.U8(32), k.offsets, k.width)
	asm.VPMULUDQ(laneNumbers, k.width, k.width)
	asm.VPSLLQ(operand.U8(32), k.width, k.width)
	asm.VPMULUDQ(laneNumbers, k.offsets, k.offsets)
	asm.VPADDQ(k.width, k.offsets, k.offsets)

	// Adding an exponent to the step's bits gives the width of a wide cell, and
	// 1 + the width of a narrow one.
	bits := asm.GP64()
	asm.MOVQ(operand.U64(math.Float64bits(1)-uint64(taps-2)<<fractionBits), bits)
	asm.ADDQ(k.step, bits)
	asm.VMOVQ(bits, low(k.width))
	asm.VPBROADCASTQ(low(k.width), k.width)
	if taps == 2 {
		asm.VSUBPD(k.one, k.width, k.width)
	}
	return k
}

// vector takes a register of the kernel's width.
func (k *kernel) vector() reg.Register {
	v := k.free[0]
	k.free = k.free[1:]
	if k.lanes == 4 {
		return v.AsY()
	}
	return v
}

func low(v reg.Register) reg.Register { return v.(reg.Vec).AsX() }

func (k *kernel) broadcast(r reg.Register) reg.Register {
	v := k.vector()
	asm.VMOVQ(r, low(v))
	asm.VPBROADCASTQ(low(v), v)
	return v
}

func (k *kernel) constant(bits uint64) reg.Register {
	r := asm.GP64()
	asm.MOVQ(operand.U64(bits), r)
	return k.broadcast(r)
}

// index returns the whole part of the position.
func (k *kernel) index() reg.Register {
	j := asm.GP64()
	asm.MOVQ(k.at, j)
	asm.SHRQ(operand.U8(fractionBits), j)
	return j
}

func (k *kernel) box(j reg.Register, offset int) operand.Mem {
	return operand.Mem{Base: k.src, Index: j, Scale: 8, Disp: 8 * offset}
}

// finish ends the loop. w holds 1 + f for each lane, and is overwritten. tap
// returns the values of the m-th box that each cell meets.
func (k *kernel) finish(w reg.Register, tap func(m int) reg.Register) {
	sum, rest := k.vector(), k.vector()
	asm.VMOVUPD(operand.Mem{Base: k.dst}, sum)
	asm.VSUBPD(w, k.two, w)
	if k.taps == 2 {
		asm.VMINPD(k.width, w, w)
	}
	asm.VSUBPD(w, k.width, rest)
	asm.VFMADD231PD(tap(0), w, sum)
	if k.taps == 3 {
		asm.VMINPD(k.one, rest, w)
		asm.VSUBPD(w, rest, rest)
		asm.VFMADD231PD(tap(1), w, sum)
	}
	asm.VFMADD231PD(tap(k.taps-1), rest, sum)
	asm.VMOVUPD(sum, operand.Mem{Base: k.dst})
	asm.ADDQ(operand.U8(8*k.lanes), k.dst)
	asm.SUBQ(operand.U8(k.lanes), k.n)
	asm.JG(operand.LabelRef("loop"))
	asm.VZEROUPPER()
	asm.RET()
}

// permuting picks the boxes of eight cells from a window of 8 or 16 values.
func (k *kernel) permuting() {
	w, indices, values := k.vector(), k.vector(), k.vector()
	window, next, mask := k.vector(), k.vector(), asm.GP64()
	increment := k.constant(1)
	asm.MOVQ(operand.U64(fractionMask), mask)
	asm.SHLQ(operand.U8(3), k.step)

	asm.Label("loop")
	j, fraction := k.index(), asm.GP64()
	asm.MOVQ(k.at, fraction)
	asm.ANDQ(mask, fraction)
	asm.ADDQ(k.step, k.at)
	asm.VPBROADCASTQ(fraction, w)
	asm.VPADDQ(k.offsets, w, w)
	asm.VPSRLQ(operand.U8(fractionBits), w, indices)
	const andOr = 0xEA // w & mask | one
	asm.VPTERNLOGQ(operand.U8(andOr), k.one, k.mask, w)
	k.finish(w, func(m int) reg.Register {
		switch {
		case k.taps == 2:
			asm.VPERMPD(k.box(j, m), indices, values)
			return values
		case m == 0:
			asm.VMOVUPD(k.box(j, 0), window)
			asm.VMOVUPD(k.box(j, 8), next)
		default:
			asm.VPADDQ(increment, indices, indices)
		}
		asm.VMOVAPD(window, values)
		asm.VPERMT2PD(next, indices, values)
		return values
	})
}

// pairing loads two neighbouring boxes for each of four cells, and transposes them.
func (k *kernel) pairing() {
	w, even, odd, values := k.vector(), k.vector(), k.vector(), k.vector()
	positions, advance := k.broadcast(k.at), k.broadcast(k.step)
	asm.VPADDQ(k.offsets, positions, positions)
	asm.VPSLLQ(operand.U8(2), advance, advance)

	asm.Label("loop")
	var j [4]reg.Register
	for lane := range j {
		j[lane] = k.index()
		asm.ADDQ(k.step, k.at)
	}
	asm.VPAND(k.mask, positions, w)
	asm.VPOR(k.one, w, w)
	asm.VPADDQ(advance, positions, positions)
	k.finish(w, func(m int) reg.Register {
		if m == 1 {
			asm.VUNPCKHPD(odd, even, values)
			return values
		}
		for lane, pairs := range []reg.Register{even, odd} {
			asm.VMOVUPD(k.box(j[lane], m), low(pairs))
			asm.VINSERTF128(operand.U8(1), k.box(j[lane+2], m), pairs, pairs)
		}
		asm.VUNPCKLPD(odd, even, values)
		return values
	})
}
