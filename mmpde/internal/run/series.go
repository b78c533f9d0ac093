package run

// An Entry is something recorded at one moment.
type Entry[T any] struct {
	T, Max, Tau float64
	// TimeLeft is t* − T, or +Inf.
	TimeLeft float64
	// Event is the index of the event, in a crossing.
	Event int
	Item  T
}

// A series is a list of entries in order of time. It keeps the times between
// them, as sums of steps, because t* − t cannot be had from a difference of
// times once t has stopped changing.
type series[T any] struct {
	items []Entry[T]
	gaps  []float64 // from the item before
	since float64   // from the last item to now

	// A series with a limit keeps one in stride of the items offered, and
	// doubles the stride when it is full.
	limit, stride, offered int
}

// limited returns a series with a limit. It has room for an ordinary run from
// the start, as growing by append would leave twice as much in garbage.
func limited[T any](limit int) series[T] {
	room := min(limit, 256)
	return series[T]{items: make([]Entry[T], 0, room), gaps: make([]float64, 0, room), limit: limit, stride: 1}
}

// add appends an item that lies a time ago before now.
func (s *series[T]) add(item Entry[T], ago float64) {
	s.items, s.gaps, s.since = append(s.items, item), append(s.gaps, s.since-ago), ago
}

// due counts one more item offered, and reports whether to keep it.
func (s *series[T]) due() bool {
	s.offered++
	return s.offered%s.stride == 0
}

// makeRoom drops every other item of a full series, never the first. They stay
// behind the end of the slice, for spare to find.
func (s *series[T]) makeRoom() {
	if len(s.items) < s.limit {
		return
	}
	kept, carried := 0, 0.0
	for i, item := range s.items {
		carried += s.gaps[i]
		if i%2 == 0 {
			s.items[i], s.items[kept] = s.items[kept], item
			s.gaps[kept], carried = carried, 0
			kept++
		}
	}
	s.items, s.gaps = s.items[:kept], s.gaps[:kept]
	s.since += carried
	s.stride *= 2
}

// spare returns a dropped item, whose storage may be used again, or a zero one.
func (s *series[T]) spare() (item T) {
	if n := len(s.items); n < cap(s.items) {
		item = s.items[:n+1][n].Item
	}
	return item
}

// countDown gives each item its time left, by summing backward from now.
func (s *series[T]) countDown(left float64) []Entry[T] {
	left += s.since
	for i := len(s.items) - 1; i >= 0; i-- {
		s.items[i].TimeLeft = left
		left += s.gaps[i]
	}
	return s.items
}
