package main

import (
	"fmt"
	"strings"
)

type opcode int

const (
	opLoad      opcode = iota // a vector from memory
	opBroadcast               // a number from memory, in every lane
	opConstant
	opAdd
	opSub
	opMul
	opFused // ±a·b ± c
	opStore
)

// place is a memory operand: a named pointer and an offset in float64 values.
type place struct {
	pointer string
	offset  int
}

type instruction struct {
	op       opcode
	args     []int // indices of earlier instructions
	at       place
	constant float64
	// The signs in opFused.
	negateProduct, negateAddend bool
}

// program is straight-line arithmetic on vectors, in single-assignment form.
// It can be printed as Go or as assembly.
type program []instruction

// value is the result of an instruction. Its sign is carried along until an
// operation absorbs it, so that negation is free.
type value struct {
	index    int
	negative bool
}

func (v value) neg() value { return value{v.index, !v.negative} }

func (p *program) emit(in instruction) value {
	*p = append(*p, in)
	return value{index: len(*p) - 1}
}

func (p *program) load(at place) value      { return p.emit(instruction{op: opLoad, at: at}) }
func (p *program) broadcast(at place) value { return p.emit(instruction{op: opBroadcast, at: at}) }

func (p *program) constant(c float64) value {
	if c < 0 {
		return p.constant(-c).neg()
	}
	for i, in := range *p {
		if in.op == opConstant && in.constant == c {
			return value{index: i}
		}
	}
	return p.emit(instruction{op: opConstant, constant: c})
}

func (p *program) store(at place, v value) {
	if v.negative {
		v = p.mul(v, p.emit(instruction{op: opConstant, constant: -1}))
	}
	p.emit(instruction{op: opStore, at: at, args: []int{v.index}})
}

func (p *program) add(a, b value) value {
	if a.negative == b.negative {
		return value{p.emit(instruction{op: opAdd, args: []int{a.index, b.index}}).index, a.negative}
	}
	if a.negative {
		a, b = b, a
	}
	return p.emit(instruction{op: opSub, args: []int{a.index, b.index}})
}

func (p *program) sub(a, b value) value { return p.add(a, b.neg()) }

func (p *program) mul(a, b value) value {
	return value{p.emit(instruction{op: opMul, args: []int{a.index, b.index}}).index, a.negative != b.negative}
}

// mulAdd returns a·b + c.
func (p *program) mulAdd(a, b, c value) value {
	return p.emit(instruction{
		op: opFused, args: []int{a.index, b.index, c.index},
		negateProduct: a.negative != b.negative, negateAddend: c.negative,
	})
}

// goSource prints the program for the lane l, with slices for pointers.
func (p program) goSource() string {
	var b strings.Builder
	sign := map[bool]string{false: "+", true: "-"}
	for i, in := range p {
		a := in.args
		if in.op != opStore {
			fmt.Fprintf(&b, "v%d := ", i)
		}
		switch in.op {
		case opLoad:
			fmt.Fprintf(&b, "%s[l+%d]\n", in.at.pointer, in.at.offset)
		case opBroadcast:
			fmt.Fprintf(&b, "%s[%d]\n", in.at.pointer, in.at.offset)
		case opConstant:
			fmt.Fprintf(&b, "%.17e\n", in.constant)
		case opAdd:
			fmt.Fprintf(&b, "v%d + v%d\n", a[0], a[1])
		case opSub:
			fmt.Fprintf(&b, "v%d - v%d\n", a[0], a[1])
		case opMul:
			fmt.Fprintf(&b, "v%d * v%d\n", a[0], a[1])
		case opFused:
			lead := strings.TrimPrefix(sign[in.negateAddend], "+")
			fmt.Fprintf(&b, "%sv%d %s v%d*v%d\n", lead, a[2], sign[in.negateProduct], a[0], a[1])
		case opStore:
			fmt.Fprintf(&b, "%s[l+%d] = v%d\n", in.at.pointer, in.at.offset, a[0])
		}
	}
	return b.String()
}
