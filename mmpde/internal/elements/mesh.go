package elements

import (
	"math"

	"github.com/movingmesh/movingmesh/mmpde/internal/lanes"
	"github.com/movingmesh/movingmesh/mmpde/internal/model"
	"github.com/movingmesh/movingmesh/mmpde/internal/piecewise"
)

type quad = lanes.Quad

// A node is the left end of an element, or the right end of the last.
type node struct {
	x, speed float64
	// width is that of the element. It is what counts, and x follows from it: deep
	// in a singularity, neighbouring nodes have the same x.
	width  float64
	birth  piecewise.Birth
	pinned bool // an anchor sits here
	rough  bool // the element holds a jump or a kink
	split  bool // the element is to be cut
	// towards is −1 or 1 if the trouble lies at the left or the right end, so that the cut
	// should be near there. It is then repeated until that end's piece is at most finest.
	towards int
	finest  float64
	// error is the element's in the last step, in tolerances.
	error float64
	// widest is the most that the tolerance of a tail allows its width to be.
	widest float64
	// The element was made by a join before step joinedAt, and is not joined before apartUntil.
	joinedAt, apartUntil int
}

// An anchor is an end or an interface. Its node is never joined away, and moves
// only as the problem says.
type anchor struct {
	node int
	// position is the index of the unknown that locates it, or −1.
	position int
	// At most one condition is set. Without one, the flux is continuous.
	plain   model.Boundary
	coupled model.Coupled
	contact model.Contact
	seam    bool
	// rank counts from 1 along a convoy that moves, and is otherwise 0.
	rank int
	// An implicit anchor lies where a condition holds, with no law for its speed. The
	// shorter a step, the less it tells of that place.
	implicit bool
	// unmet holds what its conditions, and then its own residual, were at the last start.
	unmet []float64
	// diffusivity is the greatest beside it, when the matrix was last formed.
	diffusivity float64
	// sides are before and after it. weak holds their elements' own residuals at the node.
	sides [2]model.Side
	weak  [2][]quad
	// While a step is solved, how far it is from its straight path, and how fast that changes.
	stray, drift quad
}

func (a *anchor) conditioned() bool {
	return a.plain != nil || a.coupled != nil || a.contact != nil || a.seam
}

// A mesh is the elements at the start of a step, and their straight paths through it.
type mesh struct {
	nodes   []node
	anchors []anchor
	// A mesh that circles has no node that stays put.
	ring, circles bool
	x0, period    float64 // of a ring
	births        int
	convoy        *convoy
	// longest limits the length that errors are spread over, in a window on an unbounded interval.
	longest float64
	// margins are how far the mesh goes on past the two ends of the problem.
	margins [2]float64

	// Where the nodes are at four points of the step. See place.
	x, speed, width []quad
}

func (m *mesh) elements() int { return len(m.nodes) - 1 }

// length returns that of the problem's interval, as errors are measured against it.
func (m *mesh) length() float64 { return min(m.room(), m.longest) }

// room returns the length of the problem's interval or window, and breadth that of the mesh.
func (m *mesh) room() float64 { return m.breadth() - m.margins[0] - m.margins[1] }

func (m *mesh) breadth() float64 { return m.span(0, m.elements()) }

// span returns the length between two nodes.
func (m *mesh) span(from, to int) (length float64) {
	for e := from; e < to; e++ {
		length += m.nodes[e].width
	}
	return length
}

// segment returns the length between an anchor and the next.
func (m *mesh) segment(a int) float64 { return m.span(m.anchors[a].node, m.anchors[a+1].node) }

// neighbour returns the element to the left (−1) or right (1) of e, unless an
// end or an interface comes between.
func (m *mesh) neighbour(e, side int) (other int, exists bool) {
	node := e + (1+side)/2
	if m.circles && (node == 0 || node == m.elements()) {
		return m.elements() - 1 - e, true
	}
	return e + side, !m.nodes[node].pinned
}

// finest returns the narrowest element.
func (m *mesh) finest() (element int) {
	for e := range m.elements() {
		if m.nodes[e].width < m.nodes[element].width {
			element = e
		}
	}
	return element
}

// unmark clears the marks to split.
func (m *mesh) unmark() {
	for i := range m.nodes {
		m.nodes[i].split, m.nodes[i].towards = false, 0
	}
}

func (m *mesh) born(t, x float64) piecewise.Birth {
	m.births++
	return piecewise.Birth{Number: m.births, T: t, X: x}
}

// wrap returns the point of the problem's interval that x stands for.
func (m *mesh) wrap(x float64) float64 {
	if !m.circles {
		return x
	}
	return x - m.period*math.Floor((x-m.x0)/m.period)
}

// place sets x, speed and width at four times after the step's start. The unknowns
// of t alone have changed by then, and have rates. An anchor that they take off its
// straight path stretches the segments beside it evenly.
func (m *mesh) place(after quad, change, rate []quad) {
	m.x, m.speed, m.width = resize(m.x, len(m.nodes)), resize(m.speed, len(m.nodes)), resize(m.width, len(m.nodes))
	for i := range m.nodes {
		n := &m.nodes[i]
		spread := m.nodes[min(i+1, len(m.nodes)-1)].speed - n.speed
		m.x[i], m.speed[i], m.width[i] = along(n.x, n.speed, &after), lanes.All(n.speed), along(n.width, spread, &after)
	}
	for i := range m.anchors {
		a := &m.anchors[i]
		for l := 0; l < len(after) && a.position >= 0; l++ {
			speed := m.nodes[a.node].speed
			a.stray[l], a.drift[l] = change[a.position][l]-after[l]*speed, rate[a.position][l]-speed
		}
		if i > 0 && (a.position >= 0 || m.anchors[i-1].position >= 0) {
			m.stretch(i - 1)
		}
	}
}

func along(start, rate float64, after *quad) quad {
	return quad{start + rate*after[0], start + rate*after[1], start + rate*after[2], start + rate*after[3]}
}

// stretch moves the nodes of a segment with its anchors. The right anchor's own
// node belongs to the next segment, if there is one.
func (m *mesh) stretch(segment int) {
	left, right := &m.anchors[segment], &m.anchors[segment+1]
	length, covered, last := m.segment(segment), 0.0, right.node-1
	if right.node == m.elements() {
		last++
	}
	for i := left.node; i <= last; i++ {
		share := covered / length
		for l := range left.stray {
			m.x[i][l] += (1-share)*left.stray[l] + share*right.stray[l]
			m.speed[i][l] += (1-share)*left.drift[l] + share*right.drift[l]
			m.width[i][l] += m.nodes[i].width / length * (right.stray[l] - left.stray[l])
		}
		covered += m.nodes[i].width
	}
}

// advance moves the nodes to where place put them in the last lane. Positions are
// summed from the anchors towards the widest element, which takes up the round-off.
func (m *mesh) advance() {
	for i := range m.nodes {
		n := &m.nodes[i]
		n.x, n.speed, n.width = m.x[i][3], m.speed[i][3], m.width[i][3]
	}
	if m.circles {
		m.nodes[m.elements()].x = m.nodes[0].x + m.period
	}
	for first, last, core := 0, 0, m.core(); last < m.elements(); first = last {
		last++
		for !m.nodes[last].pinned && last != core {
			last++
		}
		widest := first
		for e := first; e < last; e++ {
			if m.nodes[e].width > m.nodes[widest].width {
				widest = e
			}
		}
		for i := first; i < widest; i++ {
			m.nodes[i+1].x = m.nodes[i].x + m.nodes[i].width
		}
		for i := last - 1; i > widest; i-- {
			m.nodes[i].x = m.nodes[i+1].x - m.nodes[i].width
		}
		// A tiny interval far from 0 knows its widths better than its ends.
		if n := &m.nodes[widest]; n.width > 1e-3*math.Abs(n.x) {
			n.width = m.nodes[widest+1].x - n.x
		}
	}
}

// core returns a node to sum from in a window, whose ends may be so far off that their
// round-off would shake the solution. On a bounded interval it is the left end.
func (m *mesh) core() int {
	if m.breadth() > 1e3*m.longest {
		return m.finest()
	}
	return 0
}

// findAnchors renews the anchors' node numbers after a change of mesh.
func (m *mesh) findAnchors() {
	a := 0
	for i := range m.nodes {
		if m.nodes[i].pinned {
			m.anchors[a].node = i
			a++
		}
	}
}

// strain returns the greatest rate at which an element changes its length,
// relative to that length.
func (m *mesh) strain() (rate float64) {
	for e := range m.elements() {
		rate = max(rate, math.Abs(m.nodes[e+1].speed-m.nodes[e].speed)/m.nodes[e].width)
	}
	return rate
}

// resize returns v with length n. Its contents are arbitrary if it had to grow.
func resize[T any](v []T, n int) []T {
	if n > cap(v) {
		return make([]T, n, n+n/2)
	}
	return v[:n]
}
