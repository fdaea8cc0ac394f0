package fft

import "math/big"

// raderDFT transforms a block of prime length n by a convolution of length n−1
// (Rader, 1968). With g a generator of the integers modulo n,
//
//	X[gᵏ] = x[0] + Σⱼ x[g⁻ʲ]·exp(−2πi·gᵏ⁻ʲ/n).
//
// Slot j holds x[g⁻ʲ] and then X[gʲ], and the last slot x[0] and then X[0].
type raderDFT struct {
	cyclic     *radixDFT
	symbol     []float64
	logarithms []int // to the base g, with n−1 for zero
}

// newRaderDFT returns nil unless n is prime and n−1 is a fast length.
func newRaderDFT(k *kernels, n int) *raderDFT {
	radices, ok := k.factorize(n - 1)
	// The test is exact below 2⁶⁴.
	if !ok || !big.NewInt(int64(n)).ProbablyPrime(0) {
		return nil
	}
	d := &raderDFT{cyclic: newRadixDFT(k, n-1, radices), logarithms: make([]int, n)}
	d.logarithms[0] = n - 1
	roots := make([]complex128, n-1)
	for j, power := range generatorPowers(n) {
		d.logarithms[power], roots[j] = j, root(power, n)
	}
	d.symbol = d.cyclic.symbolOf(roots)
	return d
}

// generatorPowers returns 1, g, g², … for the least generator g modulo a prime.
func generatorPowers(prime int) []int {
	powers := make([]int, 0, prime-1)
	for g := 2; len(powers) < prime-1; g++ {
		powers = append(powers[:0], 1)
		for power := g; power != 1; power = power * g % prime {
			powers = append(powers, power)
		}
	}
	return powers
}

func (d *raderDFT) spectrumSlot(k int) int { return d.logarithms[k] }

func (d *raderDFT) signalSlot(j int) int {
	if m := len(d.logarithms) - 1; j != 0 {
		return (m - d.logarithms[j]) % m
	}
	return d.logarithms[0]
}

func (d *raderDFT) transform(x []float64, dir direction, q prefetchQueue) {
	line, zeroth := x[:len(x)-slot], x[len(x)-slot:]
	d.cyclic.transform(line, forward, q)
	sum := [slot]float64(line)
	if dir == inverse {
		d.cyclic.timesScalarConj(line, d.symbol)
	} else {
		d.cyclic.timesScalar(line, d.symbol)
	}
	// What is added at frequency zero reaches every slot.
	for i, v := range zeroth {
		line[i], zeroth[i] = line[i]+v, sum[i]+v
	}
	d.cyclic.transform(line, inverse, q)
}

func (d *raderDFT) filter(x []float64, p product, q prefetchQueue) {
	d.transform(x, forward, q)
	p.apply(x)
	d.transform(x, inverse, q)
}
