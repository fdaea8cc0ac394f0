package main

import (
	"github.com/mmcloughlin/avo/build"
	"github.com/mmcloughlin/avo/operand"
	"github.com/mmcloughlin/avo/reg"
)

// function emits an assembly function around body.
func function(name, signature string, body func()) {
	build.TEXT(name, 0, "func"+signature)
	body()
	build.VZEROUPPER()
	build.RET()
}

func base(slice string) reg.Register   { return build.Load(build.Param(slice).Base(), build.GP64()) }
func integer(name string) reg.Register { return build.Load(build.Param(name), build.GP64()) }

func at(pointer reg.Register) operand.Mem { return operand.Mem{Base: pointer} }

// advance moves a pointer by a number of 8-byte elements.
func advance(pointer reg.Register, elements int) { build.ADDQ(operand.U32(8*elements), pointer) }

// repeat runs body count times, which must be at least once.
func repeat(label string, count operand.Op, body func()) {
	left := build.GP64()
	build.MOVQ(count, left)
	build.Label(label)
	body()
	build.DECQ(left)
	build.JNZ(operand.LabelRef(label))
}

// walk runs body until it has moved its pointer to the end of a slice.
func walk(slice string, body func(pointer reg.Register)) {
	pointer, end := base(slice), build.Load(build.Param(slice).Len(), build.GP64())
	build.LEAQ(at(pointer).Idx(end, 8), end)
	build.JMP(operand.LabelRef("test"))
	build.Label("next")
	body(pointer)
	build.Label("test")
	build.CMPQ(pointer, end)
	build.JB(operand.LabelRef("next"))
}

// prefetcher returns a function that emits the fetching, from fft's
// prefetchQueue, of about as much memory as the given number of slots.
func prefetcher() func(slots int) {
	queue := base("queue")
	return func(slots int) {
		left, address := entry(queue, 0), build.GP64()
		for range max(1, slots*slot/prefetchRun) {
			build.TESTQ(left, left)
			build.JZ(operand.LabelRef("fetched"))
			build.MOVQ(at(queue).Idx(left, 8), address)
			for line := range prefetchRun / lanes {
				build.PREFETCHT1(at(address).Offset(64 * line))
			}
			build.DECQ(left)
			build.MOVQ(left, at(queue))
		}
		build.Label("fetched")
	}
}

func (t target) butterflyLoop(radix int, p program) {
	prefetch := prefetcher()
	span, stride := integer("span"), build.GP64()
	build.IMUL3Q(operand.U32(8*slot), span, stride)
	// Leg j is an odd multiple of the stride, scaled by a power of two.
	multiples := map[int]reg.Register{1: stride}
	for j := 3; j <= radix; j += 2 {
		multiples[j] = build.GP64()
		build.IMUL3Q(operand.U32(j), stride, multiples[j])
	}
	walk("x", func(x reg.Register) {
		w := base("twiddles")
		pointers := map[string]operand.Mem{"w": at(w), leg(0): at(x)}
		for j := 1; j < radix; j++ {
			power := j & -j
			pointers[leg(j)] = at(x).Idx(multiples[j/power], uint8(power))
		}
		repeat("butterfly", span, func() {
			prefetch(radix)
			t.assemble(p, pointers, x)
			advance(x, slot)
			advance(w, 2*(radix-1))
		})
		build.LEAQ(pointers[leg(radix-1)], x)
	})
}

func (t target) leafLoop(radix int, p program) {
	re, im, prefetch := integer("reAt"), integer("imAt"), prefetcher()
	walk("x", func(x reg.Register) {
		prefetch(radix)
		t.assemble(p, map[string]operand.Mem{"re": at(x).Idx(re, 8), "im": at(x).Idx(im, 8)}, x)
		advance(x, radix*slot)
	})
}

func (t target) productLoop(width int, p program) {
	f := base("factors")
	walk("block", func(x reg.Register) {
		stepped := []reg.Register{x}
		if width >= lanes {
			stepped = append(stepped, f)
		}
		t.assemble(p, map[string]operand.Mem{"x": at(x), "f": at(f)}, stepped...)
		advance(x, slot)
		advance(f, width)
	})
}

func (t target) pairLoop(p program) {
	x, m := base("x"), base("matrices")
	walk("triples", func(triple reg.Register) {
		pointers := map[string]operand.Mem{"m": at(m)}
		for j := range 3 {
			pointers[leg(j)] = at(x).Idx(entry(triple, j), 8)
		}
		t.assemble(p, pointers, x)
		advance(triple, 3)
		advance(m, 3)
	})
}

// entry loads an element of a table of ints.
func entry(table reg.Register, i int) reg.Register {
	r := build.GP64()
	build.MOVQ(at(table).Offset(8*i), r)
	return r
}
