package survey

import "math"

// findJumps looks into each cell at which the differences of the samples grow
// with their order, as those of a resolved function do not.
func (w *window) findJumps(found *findings) {
	const leastJump, leastStair, roundOff = 1e-7, 1e-3, 1e-11
	size, cells := max(found.size, w.line.size), len(w.v)-1
	floor := func(i int, least float64) float64 { return least*size + w.noise + roundOff*math.Abs(w.v[i]) }
	first, rough := -1, 0
	for i := range cells {
		if w.unevenness(i) > floor(i, leastJump) {
			rough++
			if first < 0 {
				first = i
			}
		}
	}
	least := leastJump
	if rough > max(cells/8, 16) { // Tiny steps all along are the stairs that rounding makes, as in 1 − tanh².
		least = leastStair
	}
	for i := first; rough > 0 && i < cells; i++ {
		if w.unevenness(i) > floor(i, least) {
			found.rough++
			if p, ok := w.locate(w.at(w.place(i)), w.at(w.place(i+1)), w.v[i], w.v[i+1], floor(i, least)); ok {
				found.jumps = append(found.jumps, p)
			}
		}
	}
}

// unevenness returns the size of the third difference at a cell, or 0 if the fifth is smaller.
func (w *window) unevenness(i int) float64 {
	v, change := w.v, w.v[i+1]-w.v[i]
	if change == 0 || i < 2 || i+3 >= len(v) {
		return math.Abs(change)
	}
	third := v[i+2] - v[i-1] - 3*change
	if fifth := v[i+3] - v[i-2] - 5*(v[i+2]-v[i-1]) + 10*change; math.Abs(fifth) < math.Abs(third) {
		return 0
	}
	return math.Abs(third)
}

// locate quarters [a, b] down to neighbouring doubles, each time keeping the
// quarter whose change is unlike the others'. At a jump that excess stays the
// same. It shrinks at a kink or a steep front, and grows at a pole.
func (l *line) locate(a, b, fa, fb, floor float64) (first float64, ok bool) {
	const memory = 8
	var excesses [memory]float64
	round := 0
	for ; ; round++ {
		middle := a + (b-a)/2
		p := [5]float64{a, a + (middle-a)/2, middle, middle + (b-middle)/2, b}
		if !(a < p[1] && p[1] < middle && middle < p[3] && p[3] < b) {
			break
		}
		f := [5]float64{fa, l.f(p[1]), l.f(p[2]), l.f(p[3]), fb}
		i, excess := oddOneOut(f[1]-f[0], f[2]-f[1], f[3]-f[2], f[4]-f[3])
		if !(excess > floor) || round > 0 && excess < excesses[(round-1)%memory]/3 {
			return 0, false
		}
		excesses[round%memory] = excess
		a, b, fa, fb = p[i], p[i+1], f[i], f[i+1]
	}
	if round == 0 {
		return 0, false
	}
	earlier := excesses[max(round-memory, 0)%memory]
	// At most a few doubles are left.
	for p := a; p < b; {
		p = math.Nextafter(p, b)
		f := l.f(p)
		if change := math.Abs(f - fa); change > earlier/3 {
			return p, change < 3*earlier
		}
	}
	return 0, false
}

// oddOneOut returns which of four changes lies farthest from their median, and how far.
func oddOneOut(d ...float64) (odd int, excess float64) {
	low, top := 0, 0
	for i, v := range d {
		if v < d[low] {
			low = i
		}
		if v > d[top] {
			top = i
		}
	}
	median := (d[0] + d[1] + d[2] + d[3] - d[low] - d[top]) / 2
	if d[top]-median >= median-d[low] {
		return top, d[top] - median
	}
	return low, median - d[low]
}
