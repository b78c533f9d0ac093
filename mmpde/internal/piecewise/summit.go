package piecewise

import "math"

// A Quantity is u or one of its derivatives.
type Quantity int

// The quantities that can become singular.
const (
	Value Quantity = iota
	Slope
	Rate
)

// A Relief is the size of a quantity along a field: its Euclidean norm over some
// components, which does not oscillate when they turn into each other.
type Relief struct {
	Field      *Field
	Quantity   Quantity
	Components []int

	// sizes holds samples, perElement of them for each element, ends included.
	sizes []float64
}

// A Summit is a local maximum of a Relief.
type Summit struct {
	Size    float64
	Element int
	Xi      float64
	// Component contributes the most.
	Component int
}

func (r *Relief) perElement() int { return len(r.Field.Basis.Points) + 2 }

// place returns where a sample lies.
func (r *Relief) place(sample int) (element int, xi float64) {
	element, q := sample/r.perElement(), sample%r.perElement()
	switch q {
	case 0:
		return element, -1
	case r.perElement() - 1:
		return element, 1
	}
	return element, r.Field.Basis.Points[q-1]
}

func (r *Relief) part(k, element int, xi float64) float64 {
	if r.Quantity == Rate {
		return r.Field.Rate(k, element, xi)
	}
	u, ux := r.Field.Within(k, element, xi)
	return [...]float64{Value: u, Slope: ux}[r.Quantity]
}

func (r *Relief) at(element int, xi float64) float64 {
	size := math.Abs(r.part(r.Components[0], element, xi))
	for _, k := range r.Components[1:] {
		size = math.Hypot(size, r.part(k, element, xi))
	}
	return size
}

// Highest samples the relief, and returns its highest summit. The other methods need it to have been called.
func (r *Relief) Highest() Summit {
	r.sizes = r.sizes[:0]
	top := 0
	for i := range r.Field.Elements() * r.perElement() {
		r.sizes = append(r.sizes, r.at(r.place(i)))
		if r.sizes[i] > r.sizes[top] {
			top = i
		}
	}
	return r.climb(top)
}

// climb finds the summit near a sample. Beside a node it may lie in either element.
func (r *Relief) climb(sample int) Summit {
	best := Summit{Size: r.sizes[sample]}
	best.Element, best.Xi = r.place(sample)
	for i := max(sample-2, 0); i <= min(sample+1, len(r.sizes)-2); i++ {
		element, from := r.place(i)
		if next, to := r.place(i + 1); next == element {
			if xi, size := r.maximise(element, from, to); size > best.Size {
				best.Size, best.Element, best.Xi = size, element, xi
			}
		}
	}
	best.Component = r.Components[0]
	for _, k := range r.Components[1:] {
		if math.Abs(r.part(k, best.Element, best.Xi)) > math.Abs(r.part(best.Component, best.Element, best.Xi)) {
			best.Component = k
		}
	}
	return best
}

// maximise follows parabolas through ever closer points between a and b.
func (r *Relief) maximise(element int, a, b float64) (xi, size float64) {
	xi = (a + b) / 2
	for _, reach := range [...]float64{(b - a) / 2, (b - a) / 20} {
		before, here, after := r.at(element, xi-reach), r.at(element, xi), r.at(element, xi+reach)
		if bend := 2*here - before - after; bend > 0 {
			xi = min(max(xi+reach*(after-before)/(2*bend), a), b)
		}
	}
	return xi, r.at(element, xi)
}

// HalfWidth returns the distance from a summit to where the relief has fallen to
// half, as the mean over the sides on which it does. It is +Inf if there is none.
func (r *Relief) HalfWidth(s Summit) float64 {
	sum, sides := 0.0, 0.0
	for _, direction := range [...]int{-1, 1} {
		if distance, found := r.descend(s, direction, s.Size/2); found {
			sum, sides = sum+distance, sides+1
		}
	}
	if sides == 0 {
		return math.Inf(1)
	}
	return sum / sides
}

// descend returns the distance from a summit, in one direction, to a level.
func (r *Relief) descend(s Summit, direction int, level float64) (distance float64, found bool) {
	element, xi, count := s.Element, s.Xi, len(r.sizes)
	first := s.Element*r.perElement() + (1-direction)/2*(r.perElement()-1)
	for i := first; (i-first)*direction < count && (r.Field.Ring || i >= 0 && i < count); i += direction {
		next, to := r.place((i + count) % count)
		if next != element {
			element, xi = next, to
		}
		if (to-xi)*float64(direction) <= 0 {
			continue
		}
		found = r.sizes[(i+count)%count] < level
		if found {
			to = r.crossing(element, xi, to, level)
		}
		distance, xi = distance+math.Abs(to-xi)/2*r.Field.Width(element), to
		if found {
			break
		}
	}
	return distance, found
}

// crossing bisects between a point above a level and one below.
func (r *Relief) crossing(element int, above, below, level float64) float64 {
	for range 16 {
		if middle := (above + below) / 2; r.at(element, middle) < level {
			below = middle
		} else {
			above = middle
		}
	}
	return (above + below) / 2
}

// Summits returns the top of each stretch that rises above a level, from left to right.
func (r *Relief) Summits(level float64) (summits []Summit) {
	top := -1
	for i, size := range r.sizes {
		if size > level && (top < 0 || size > r.sizes[top]) {
			top = i
		}
		if top >= 0 && (size < level || i == len(r.sizes)-1) {
			summits, top = append(summits, r.climb(top)), -1
		}
	}
	return summits
}
