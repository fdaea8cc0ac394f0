package vec

func fill(dst []float64, v float64) { fillGo(dst, v) }

func scale(dst []float64, a float64, x []float64) { scaleGo(dst, a, x) }

func add(dst, x, y []float64) { addGo(dst, x, y) }

func sub(dst, x, y []float64) { subGo(dst, x, y) }

func mul(dst, x, y []float64) { mulGo(dst, x, y) }

func div(dst, x, y []float64) { divGo(dst, x, y) }

func addScaled(dst, x []float64, a float64, y []float64) { addScaledGo(dst, x, a, y) }

func combine(dst []float64, a float64, x []float64, b float64, y []float64) {
	combineGo(dst, a, x, b, y)
}

func combine3(dst []float64, a float64, x []float64, b float64, y []float64, c float64, z []float64) {
	combine3Go(dst, a, x, b, y, c, z)
}

func addMul(dst, x, w, y []float64) { addMulGo(dst, x, w, y) }

func clip(dst, x []float64, lo, hi float64) { clipGo(dst, x, lo, hi) }

func clipEach(dst, x, lo, hi []float64) { clipEachGo(dst, x, lo, hi) }

func softThreshold(dst, x []float64, t float64) { softThresholdGo(dst, x, t) }

func softThresholdEach(dst, x []float64, t float64, w []float64) { softThresholdEachGo(dst, x, t, w) }

func mulComplex(dst, x, y []float64) { mulComplexGo(dst, x, y) }

func mulConj(dst, x, y []float64) { mulConjGo(dst, x, y) }

func mulPairs(dst, w, z []float64) { mulPairsGo(dst, w, z) }

func sum(x []float64) float64 { return sumGo(x) }

func dot(x, y []float64) float64 { return dotGo(x, y) }

func sumSquares(x []float64) float64 { return sumSquaresGo(x) }

func sumScaledSquares(x []float64, a float64) float64 { return sumScaledSquaresGo(x, a) }

func sumAbs(x []float64) float64 { return sumAbsGo(x) }

func maxAbs(x []float64) float64 { return maxAbsGo(x) }

func squaredDistance(x, y []float64) float64 { return squaredDistanceGo(x, y) }

func dotAbs(x, y []float64) float64 { return dotAbsGo(x, y) }

func groupShrink(dst, x []float64, n, stride, planes int, t float64) {
	groupShrinkGo(dst, x, n, stride, planes, t)
}

func groupNormSum(x []float64, n, stride, planes int) float64 {
	return groupNormSumGo(x, n, stride, planes)
}

func groupNormMax(x []float64, n, stride, planes int) float64 {
	return groupNormMaxGo(x, n, stride, planes)
}
