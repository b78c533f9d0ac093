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
	dropped                []T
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

// makeRoom drops every other item of a full series, never the first.
func (s *series[T]) makeRoom(recycle bool) {
	if len(s.items) < s.limit {
		return
	}
	kept, carried := 0, 0.0
	for i, item := range s.items {
		carried += s.gaps[i]
		if i%2 == 0 {
			s.items[kept], s.gaps[kept], carried = item, carried, 0
			kept++
		} else if recycle {
			s.dropped = append(s.dropped, item.Item)
		}
	}
	clear(s.items[kept:])
	s.items, s.gaps = s.items[:kept], s.gaps[:kept]
	s.since += carried
	s.stride *= 2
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
