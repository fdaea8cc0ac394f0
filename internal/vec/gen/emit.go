package main

import (
	"fmt"
	"log"

	"github.com/mmcloughlin/avo/gotypes"
	"github.com/mmcloughlin/avo/operand"
	"github.com/mmcloughlin/avo/reg"
)

const (
	avx2   = "AVX2"
	avx512 = "AVX512"
)

// Operands are in Go's order throughout: sources reversed, destination last.

type (
	vector = reg.VecVirtual
	mem    = operand.Mem
)

func imm(v int) operand.Constant { return operand.U8(v) }

func base(param string) reg.Register   { return asm.Load(asm.Param(param).Base(), asm.GP64()) }
func length(param string) reg.Register { return asm.Load(asm.Param(param).Len(), asm.GP64()) }
func integer(param string) reg.Register {
	return asm.Load(asm.Param(param), asm.GP64())
}

// byteStride loads a distance counted in float64 values as one in bytes.
func byteStride(param string) reg.Register {
	r := integer(param)
	asm.SHLQ(imm(3), r)
	return r
}

func clone(r reg.Register) reg.Register {
	c := asm.GP64()
	asm.MOVQ(r, c)
	return c
}

func scalar(param string) vector {
	return broadcast(address(asm.Param(param)))
}

// address is the place of a scalar parameter or result on the stack.
func address(c gotypes.Component) mem {
	basic, err := c.Resolve()
	if err != nil {
		log.Fatal(err)
	}
	return basic.Addr
}

func broadcast(m mem) vector {
	v := asm.YMM()
	asm.VBROADCASTSD(m, v)
	return v
}

// constant returns a vector with the given bits in every lane.
func constant(bits uint64) vector {
	r, v := asm.GP64(), asm.YMM()
	asm.MOVQ(operand.U64(bits), r)
	asm.VMOVQ(r, v.AsX())
	asm.VBROADCASTSD(v.AsX(), v)
	return v
}

const signBit = 1 << 63

func zero() vector {
	v := asm.YMM()
	asm.VXORPD(v, v, v)
	return v
}

// op returns x∘y for a three-operand instruction.
func op(instruction func(...operand.Op), x, y vector) vector {
	v := asm.YMM()
	instruction(y, x, v)
	return v
}

// permute rearranges each (re, im) pair of x.
func permute(x vector, pattern int) vector {
	v := asm.YMM()
	asm.VPERMILPD(imm(pattern), x, v)
	return v
}

const (
	realParts = 0b0000
	swapParts = 0b0101
	imagParts = 0b1111
)

// load reads 1, 2 or 4 values and zeroes the other lanes.
func load(m mem, lanes int) vector {
	v := asm.YMM()
	switch lanes {
	case 1:
		asm.VMOVSD(m, v.AsX())
	case 2:
		asm.VMOVUPD(m, v.AsX())
	default:
		asm.VMOVUPD(m, v)
	}
	return v
}

func store(v vector, m mem, lanes int) {
	switch lanes {
	case 1:
		asm.VMOVSD(v.AsX(), m)
	case 2:
		asm.VMOVUPD(v.AsX(), m)
	default:
		asm.VMOVUPD(v, m)
	}
}

func upperHalf(x vector) vector {
	v := asm.YMM()
	asm.VEXTRACTF128(imm(1), x, v.AsX())
	return v
}

var labels int

func newLabel(name string) operand.LabelRef {
	labels++
	return operand.LabelRef(fmt.Sprint(name, labels))
}

func place(l operand.LabelRef) { asm.Label(string(l)) }

// countdown emits: for ; n >= by; n -= by { body }.
func countdown(n reg.Register, by int, body func()) {
	loop, done := newLabel("loop"), newLabel("done")
	asm.SUBQ(imm(by), n)
	asm.JL(done)
	place(loop)
	body()
	asm.SUBQ(imm(by), n)
	asm.JGE(loop)
	place(done)
	asm.ADDQ(imm(by), n)
}

// step is one vector's worth of a pass: the given number of lanes, in the
// given slot of an unrolled loop that has reached index.
type step struct {
	index       reg.Register
	slot, lanes int
}

func (s step) at(p reg.Register) mem {
	return mem{Base: p, Index: s.index, Scale: 8, Disp: 32 * s.slot}
}
func (s step) load(p reg.Register) vector     { return load(s.at(p), s.lanes) }
func (s step) store(v vector, p reg.Register) { store(v, s.at(p), s.lanes) }

// sweep emits a pass over n values: unroll vectors at a time, then single
// vectors, then elements of width values. The tail runs the same instructions
// as the rest, so an element's result does not depend on where it lies.
func sweep(n reg.Register, unroll, width int, body func(step)) {
	index := asm.GP64()
	asm.XORQ(index, index)
	stage := func(slots, lanes int) {
		loop, done, end := newLabel("loop"), newLabel("done"), clone(n)
		if slots*lanes > 1 {
			asm.ANDQ(operand.I8(-slots*lanes), end)
		}
		asm.CMPQ(index, end)
		asm.JGE(done)
		place(loop)
		for slot := range slots {
			body(step{index, slot, lanes})
		}
		asm.ADDQ(imm(slots*lanes), index)
		asm.CMPQ(index, end)
		asm.JL(loop)
		place(done)
	}
	if unroll > 1 {
		stage(unroll, 4)
	}
	stage(1, 4)
	stage(1, width)
}
