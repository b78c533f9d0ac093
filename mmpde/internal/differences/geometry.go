package differences

// A geometry is the exponent m of the problem form.
type geometry int

const (
	slab geometry = iota
	cylinder
	sphere
)

// shell returns the area at radius r, and the mean area out to r+d, where d may
// be negative. It is written so that no small volume is a difference.
func (g geometry) shell(r, d float64) (area, mean float64) {
	switch g {
	case cylinder:
		return r, r + d/2
	case sphere:
		return r * r, r*r + r*d + d*d/3
	}
	return 1, 1
}

// halfCell returns the area of the face at distance d from a node at r, and
// the volume between them.
func (g geometry) halfCell(r, d float64) (area, volume float64) {
	area, _ = g.shell(r+d, 0)
	_, mean := g.shell(r, d)
	return area, mean * max(d, -d)
}
