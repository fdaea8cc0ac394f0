package main

import (
	"github.com/mmcloughlin/avo/operand"
	"github.com/mmcloughlin/avo/reg"
)

// rowsPerPass is the number of matrix rows that share each load of a vector.
const rowsPerPass = 4

// eachRowGroup emits body for groups of rowsPerPass rows of a, and then for
// single rows. The slice perRow has one element of width values for each row,
// and body gets the address of the group's first.
func eachRowGroup(perRow string, width int, body func(rows []reg.Register, elements mem)) {
	a, stride, elements, left := base("a"), byteStride("stride"), base(perRow), length(perRow)
	for _, count := range []int{rowsPerPass, 1} {
		countdown(left, count*width, func() {
			rows := make([]reg.Register, count)
			for r := range rows {
				rows[r] = clone(a)
				asm.ADDQ(stride, a)
			}
			body(rows, mem{Base: elements})
			asm.ADDQ(imm(8*count*width), elements)
		})
	}
}

// dotRows emits dst = A x. Each row has two sums: of alternate vectors if real,
// and of a.*x and a.*swap(x) if complex.
func dotRows(width int) {
	x, n := base("x"), length("x")
	eachRowGroup("dst", width, func(rows []reg.Register, dst mem) {
		sums := make([][2]vector, len(rows))
		for r := range sums {
			sums[r] = [2]vector{zero(), zero()}
		}
		sweep(n, 2, width, func(s step) {
			v := s.load(x)
			var swapped vector
			if width == 2 {
				swapped = permute(v, swapParts)
			}
			for r, row := range rows {
				a := s.load(row)
				if width == 1 {
					fma(sums[r][s.slot], a, v)
					continue
				}
				fma(sums[r][0], a, v)
				fma(sums[r][1], a, swapped)
			}
		})
		if width == 2 {
			for r, sum := range sums {
				re, im := horizontal(asm.VHSUBPD, sum[0], sum[0]), horizontal(asm.VHADDPD, sum[1], sum[1])
				z := op(asm.VUNPCKLPD, re, im)
				store(add(z, upperHalf(z)), dst.Offset(16*r), 2)
			}
			return
		}
		for r := 0; r < len(rows); r += 2 {
			next := min(r+1, len(rows)-1)
			two := horizontal(asm.VHADDPD, add(sums[r][0], sums[r][1]), add(sums[next][0], sums[next][1]))
			store(add(two, upperHalf(two)), dst.Offset(8*r), next-r+1)
		}
	})
}

func horizontal(instruction func(y, x, dst operand.Op), x, y vector) vector {
	v := asm.YMM()
	instruction(y, x, v)
	return v
}

// coefficient is a number c, laid out so that c·conj(z) = re.*z + im.*swap(z).
// A real one has no im.
type coefficient struct{ re, im vector }

func loadCoefficient(m mem, width int) coefficient {
	c := coefficient{re: broadcast(m)}
	if width == 2 {
		asm.VBLENDPD(imm(0b1010), sub(zero(), c.re), c.re, c.re)
		c.im = broadcast(m.Offset(8))
	}
	return c
}

// apply adds or subtracts c·conj(z), by the given fused instruction.
func (c coefficient) apply(fused func(...operand.Op), sum, z vector) {
	fused(c.re, z, sum)
	if c.im != nil {
		fused(c.im, permute(z, swapParts), sum)
	}
}

// addRows emits dst += Aᴴx. It gathers rows whose x is not zero until it has
// enough for a pass, or runs out.
func addRows(width int) {
	dst, n := base("dst"), length("dst")
	a, stride, x, left := base("a"), byteStride("stride"), base("x"), length("x")
	var rows []reg.Register
	var coefficients []coefficient
	pass := func(count int) {
		sweep(n, 2, width, func(s step) {
			sum := s.load(dst)
			for r := range count {
				coefficients[r].apply(asm.VFMADD231PD, sum, s.load(rows[r]))
			}
			s.store(sum, dst)
		})
	}
	gather := newLabel("gather")
	var ranOut []operand.LabelRef
	place(gather)
	for r := range rowsPerPass {
		ranOut = append(ranOut, newLabel("rest"))
		scan, bits := newLabel("scan"), asm.GP64()
		place(scan)
		asm.SUBQ(imm(width), left)
		asm.JL(ranOut[r])
		rows = append(rows, clone(a))
		asm.ADDQ(stride, a)
		asm.MOVQ(mem{Base: x}, bits)
		if width == 2 {
			asm.ORQ(mem{Base: x, Disp: 8}, bits)
		}
		asm.ADDQ(imm(8*width), x)
		asm.ADDQ(bits, bits) // drops the sign
		asm.JZ(scan)
		coefficients = append(coefficients, loadCoefficient(mem{Base: x, Disp: -8 * width}, width))
	}
	pass(rowsPerPass)
	asm.JMP(gather)
	for count := rowsPerPass - 1; count > 0; count-- {
		place(ranOut[count])
		pass(count)
		asm.JMP(ranOut[0])
	}
	place(ranOut[0])
}

// subOuter emits A −= x yᴴ.
func subOuter(width int) {
	y, n := base("y"), length("y")
	eachRowGroup("x", width, func(rows []reg.Register, x mem) {
		coefficients := make([]coefficient, len(rows))
		for r := range rows {
			coefficients[r] = loadCoefficient(x.Offset(8*r*width), width)
		}
		sweep(n, 2, width, func(s step) {
			// All loads come first: one that follows a store 4 KiB away stalls.
			v, updated := s.load(y), make([]vector, len(rows))
			for r, row := range rows {
				updated[r] = s.load(row)
				coefficients[r].apply(asm.VFNMADD231PD, updated[r], v)
			}
			for r, row := range rows {
				s.store(updated[r], row)
			}
		})
	})
}
