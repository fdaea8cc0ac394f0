package main

import (
	"fmt"
	"math"
)

// number is a complex vector.
type number struct{ re, im value }

func (z number) conj() number        { return number{z.re, z.im.neg()} }
func (z number) timesMinusI() number { return number{z.im, z.re.neg()} }

func (p *program) plus(a, b number) number  { return number{p.add(a.re, b.re), p.add(a.im, b.im)} }
func (p *program) minus(a, b number) number { return number{p.sub(a.re, b.re), p.sub(a.im, b.im)} }

func (p *program) times(a, b number) number {
	return number{p.mulAdd(a.re, b.re, p.mul(a.im, b.im).neg()), p.mulAdd(a.re, b.im, p.mul(a.im, b.re))}
}

// scaleAdd returns c·z + sum.
func (p *program) scaleAdd(c value, z, sum number) number {
	return number{p.mulAdd(c, z.re, sum.re), p.mulAdd(c, z.im, sum.im)}
}

// cosine returns the constant cos(2πk/n), from an angle of at most π/4 so that
// it is accurate and equal values are shared.
func (p *program) cosine(k, n int) value {
	k %= n
	switch {
	case 2*k > n:
		return p.cosine(n-k, n)
	case 4*k > n:
		return p.cosine(n-2*k, 2*n).neg()
	case 6*k == n:
		return p.constant(0.5)
	case 8*k > n:
		return p.constant(math.Sin(math.Pi / 2 * (float64(n-4*k) / float64(n))))
	}
	return p.constant(math.Cos(2 * math.Pi * (float64(k) / float64(n))))
}

func (p *program) sine(k, n int) value { return p.cosine(4*k+3*n, 4*n) }

// rotate returns z·exp(−2πik/n).
func (p *program) rotate(z number, k, n int) number {
	if 4*k%n != 0 {
		return p.times(z, number{p.cosine(k, n), p.sine(k, n).neg()})
	}
	for range 4 * k / n {
		z = z.timesMinusI()
	}
	return z
}

// dft emits a transform of length n. It asks for each input as late and hands
// over each output as early as it can, but never before the last input.
func (p *program) dft(n int, in func(j int) number, out func(k int, z number)) {
	if n == 2 {
		a, b := in(0), in(1)
		out(0, p.plus(a, b))
		out(1, p.minus(a, b))
		return
	}
	for _, radix := range []int{4, 2, 3} {
		if n > radix && n%radix == 0 {
			p.cooleyTukey(radix, n/radix, in, out)
			return
		}
	}
	p.oddDFT(n, in, out)
}

func (p *program) cooleyTukey(n1, n2 int, in func(int) number, out func(int, number)) {
	middle := make([]number, n1*n2)
	for j2 := range n2 {
		p.dft(n1, func(j1 int) number { return in(j1*n2 + j2) },
			func(k1 int, z number) { middle[k1*n2+j2] = p.rotate(z, k1*j2, n1*n2) })
	}
	for k1 := range n1 {
		p.dft(n2, func(j2 int) number { return middle[k1*n2+j2] },
			func(k2 int, z number) { out(k1+n1*k2, z) })
	}
}

// oddDFT pairs j with n−j: X[±k] = x₀ + Σ cos·(xⱼ + x₋ⱼ) ∓ i Σ sin·(xⱼ − x₋ⱼ).
func (p *program) oddDFT(n int, in func(int) number, out func(int, number)) {
	first := in(0)
	total := first
	sums, differences := make([]number, n/2+1), make([]number, n/2+1)
	for j := 1; j <= n/2; j++ {
		a, b := in(j), in(n-j)
		sums[j], differences[j] = p.plus(a, b), p.minus(a, b)
		total = p.plus(total, sums[j])
	}
	out(0, total)
	for k := 1; k <= n/2; k++ {
		even := p.scaleAdd(p.cosine(k, n), sums[1], first)
		odd := number{p.mul(p.sine(k, n), differences[1].re), p.mul(p.sine(k, n), differences[1].im)}
		for j := 2; j <= n/2; j++ {
			even = p.scaleAdd(p.cosine(j*k, n), sums[j], even)
			odd = p.scaleAdd(p.sine(j*k, n), differences[j], odd)
		}
		out(k, p.plus(even, odd.timesMinusI()))
		out(n-k, p.minus(even, odd.timesMinusI()))
	}
}

func (p *program) loadSlot(pointer string) number {
	return number{p.load(place{pointer, 0}), p.load(place{pointer, lanes})}
}

func (p *program) storeSlot(pointer string, z number) {
	p.store(place{pointer, 0}, z.re)
	p.store(place{pointer, lanes}, z.im)
}

func (p *program) broadcastNumber(pointer string, i int) number {
	return number{p.broadcast(place{pointer, 2 * i}), p.broadcast(place{pointer, 2*i + 1})}
}

func leg(j int) string { return fmt.Sprint("x", j) }

// butterfly is a DFT of the slots x0, x1, … followed by the twiddles w, or the
// adjoint of that.
func butterfly(radix int, inverse bool) (p program) {
	twiddle := func(k int, z number) number {
		if k == 0 {
			return z
		}
		w := p.broadcastNumber("w", k-1)
		if inverse {
			w = w.conj()
		}
		return p.times(z, w)
	}
	if inverse {
		p.dft(radix, func(k int) number { return twiddle(k, p.loadSlot(leg(k))) },
			func(j int, z number) { p.storeSlot(leg((radix-j)%radix), z) })
	} else {
		p.dft(radix, func(j int) number { return p.loadSlot(leg(j)) },
			func(k int, z number) { p.storeSlot(leg(k), twiddle(k, z)) })
	}
	return p
}

// leaf is a DFT of adjacent slots, whose two parts start at re and im.
func leaf(radix int) (p program) {
	p.dft(radix,
		func(j int) number { return number{p.load(place{"re", j * slot}), p.load(place{"im", j * slot})} },
		func(k int, z number) {
			p.store(place{"re", k * slot}, z.re)
			p.store(place{"im", k * slot}, z.im)
		})
	return p
}

// product multiplies the slot x by factors, of which it reads width at f.
type product struct {
	name  string
	width int
	apply func(p *program, z number) number
}

func products() []product {
	return []product{
		{"timesReal", lanes, func(p *program, z number) number {
			f := p.load(place{"f", 0})
			return number{p.mul(z.re, f), p.mul(z.im, f)}
		}},
		{"timesParts", slot, func(p *program, z number) number {
			f := p.loadSlot("f")
			return number{p.mul(z.re, f.re), p.mul(z.im, f.im)}
		}},
		{"timesComplex", slot, func(p *program, z number) number { return p.times(z, p.loadSlot("f")) }},
		{"timesComplexConj", slot, func(p *program, z number) number { return p.times(z, p.loadSlot("f").conj()) }},
		{"timesScalar", 2, func(p *program, z number) number { return p.times(z, p.broadcastNumber("f", 0)) }},
		{"timesScalarConj", 2, func(p *program, z number) number { return p.times(z, p.broadcastNumber("f", 0).conj()) }},
	}
}

func (k product) program() (p program) {
	p.storeSlot("x", k.apply(&p, p.loadSlot("x")))
	return p
}

// symmetric returns the map on (re, im) of the matrix [m₀ m₁; m₁ m₂].
func (p *program) symmetric() func(number) number {
	a, b, d := p.broadcast(place{"m", 0}), p.broadcast(place{"m", 1}), p.broadcast(place{"m", 2})
	return func(z number) number {
		return number{p.mulAdd(a, z.re, p.mul(b, z.im)), p.mulAdd(d, z.im, p.mul(b, z.re))}
	}
}

// split takes Z[k] from x0 and Z[−k] from x1, and puts M(Z[k] + conj Z[−k]) in
// x0 and M(Z[k] − conj Z[−k])/i in x2.
func split() (p program) {
	matrix, z, mirror := p.symmetric(), p.loadSlot("x0"), p.loadSlot("x1").conj()
	p.storeSlot("x0", matrix(p.plus(z, mirror)))
	p.storeSlot("x2", matrix(p.minus(z, mirror).timesMinusI()))
	return p
}

// merge takes A = M·x0 and B = M·x2, and puts A + iB in x0 and conj A + i conj B
// in x1.
func merge() (p program) {
	matrix := p.symmetric()
	a, b := matrix(p.loadSlot("x0")), matrix(p.loadSlot("x2"))
	p.storeSlot("x1", p.minus(a.conj(), b.conj().timesMinusI()))
	p.storeSlot("x0", p.minus(a, b.timesMinusI()))
	return p
}
