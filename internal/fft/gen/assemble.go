package main

import (
	"fmt"
	"slices"

	"github.com/mmcloughlin/avo/build"
	"github.com/mmcloughlin/avo/operand"
	"github.com/mmcloughlin/avo/reg"
)

// target is an instruction set.
type target struct {
	name      string
	registers int
	spec      reg.Spec
	constants map[float64]operand.Mem // shared by all targets
}

func (t target) register(i int) reg.Register { return reg.Vector.Lookup(reg.Index(i), t.spec) }

func (t target) constant(c float64) operand.Mem {
	if _, ok := t.constants[c]; !ok {
		t.constants[c] = build.ConstData(fmt.Sprint("constant", len(t.constants)), operand.F64(c))
	}
	return t.constants[c]
}

// assemble emits p for all the lanes of a slot. Where a register holds only
// half of them it loops, stepping the given pointers and then restoring them.
func (t target) assemble(p program, pointers map[string]operand.Mem, stepped ...reg.Register) {
	a := &allocator{target: t, program: p, pointers: pointers, spilled: map[int]operand.Mem{}}
	size := uint32(t.spec.Size())
	if size == 8*lanes {
		a.run()
		return
	}
	repeat("half", operand.U32(8*lanes/size), func() {
		a.run()
		for _, r := range stepped {
			build.ADDQ(operand.U32(size), r)
		}
	})
	for _, r := range stepped {
		build.SUBQ(operand.U32(8*lanes), r)
	}
}

// allocator assigns vector registers, since avo's own cannot spill. It evicts
// the value whose next use is furthest away (Belady's rule).
type allocator struct {
	target
	program  program
	pointers map[string]operand.Mem
	now      int
	held     []int // the value in each register, or -1
	spilled  map[int]operand.Mem
}

func (a *allocator) run() {
	a.held = slices.Repeat([]int{-1}, a.registers)
	for i, in := range a.program {
		a.now = i
		args := make([]reg.Register, len(in.args))
		for j, v := range in.args {
			args[j] = a.fetch(v)
		}
		switch in.op {
		case opConstant: // loaded on use
		case opLoad:
			build.VMOVUPD(a.memory(in.at), a.result())
		case opBroadcast:
			build.VBROADCASTSD(a.memory(in.at), a.result())
		case opAdd:
			build.VADDPD(args[1], args[0], a.result())
		case opSub:
			build.VSUBPD(args[1], args[0], a.result())
		case opMul:
			build.VMULPD(args[1], args[0], a.result())
		case opFused:
			a.fused(in, args)
		case opStore:
			build.VMOVUPD(args[0], a.memory(in.at))
		}
	}
}

func (a *allocator) memory(at place) operand.Mem { return a.pointers[at.pointer].Offset(8 * at.offset) }

// fused overwrites an operand that is no longer needed, or else a copy.
func (a *allocator) fused(in instruction, args []reg.Register) {
	type form func(...operand.Op)
	forms := map[[2]bool]struct{ ontoAddend, ontoFactor form }{
		{false, false}: {build.VFMADD231PD, build.VFMADD213PD},
		{false, true}:  {build.VFMSUB231PD, build.VFMSUB213PD},
		{true, false}:  {build.VFNMADD231PD, build.VFNMADD213PD},
		{true, true}:   {build.VFNMSUB231PD, build.VFNMSUB213PD},
	}[[2]bool{in.negateProduct, in.negateAddend}]
	for j, v := range slices.Backward(in.args) {
		if a.nextUse(v, a.now+1) < len(a.program) {
			continue
		}
		if j == 2 {
			forms.ontoAddend(args[0], args[1], args[2])
		} else {
			forms.ontoFactor(args[2], args[1-j], args[j])
		}
		a.held[slices.Index(a.held, v)] = a.now
		return
	}
	sum := a.claim(a.now, a.now)
	build.VMOVAPD(args[2], sum)
	forms.ontoAddend(args[0], args[1], sum)
}

// nextUse returns the first instruction, not before from, that reads v.
func (a *allocator) nextUse(v, from int) int {
	for from < len(a.program) && !slices.Contains(a.program[from].args, v) {
		from++
	}
	return from
}

func (a *allocator) result() reg.Register { return a.claim(a.now, a.now+1) }

// claim gives v the register least needed from the given instruction on.
func (a *allocator) claim(v, from int) reg.Register {
	best, furthest := 0, -1
	for r, other := range a.held {
		if use := a.nextUse(other, from); use > furthest {
			best, furthest = r, use
		}
	}
	evicted := a.held[best]
	if _, saved := a.spilled[evicted]; !saved && furthest < len(a.program) && a.program[evicted].op != opConstant {
		a.spilled[evicted] = build.AllocLocal(int(a.spec.Size()))
		build.VMOVUPD(a.register(best), a.spilled[evicted])
	}
	a.held[best] = v
	return a.register(best)
}

func (a *allocator) fetch(v int) reg.Register {
	if r := slices.Index(a.held, v); r >= 0 {
		return a.register(r)
	}
	r := a.claim(v, a.now)
	if in := a.program[v]; in.op == opConstant {
		build.VBROADCASTSD(a.constant(in.constant), r)
	} else {
		build.VMOVUPD(a.spilled[v], r)
	}
	return r
}
