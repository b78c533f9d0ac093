package piecewise

import "math"

// Spread fills offset with points that give every element the same share, and u[k]
// with component k at them. One point is put on the peak, whose height it returns.
func (f *Field) Spread(offset []float64, u [][]float64) (largest float64) {
	cells, elements, peak := len(offset)-1, f.Elements(), f.Peak()
	top := int(math.Round((float64(peak.Element) + (peak.Xi+1)/2) * float64(cells) / float64(elements)))
	for i := range offset {
		element := min(i*elements/cells, elements-1)
		xi := 2*float64(i*elements-element*cells)/float64(cells) - 1
		if i == top && i > 0 && i < cells {
			element, xi = peak.Element, peak.Xi
		}
		offset[i] = f.Offset(element, xi)
		if i == cells {
			offset[i] = f.Nodes[elements].Offset
		}
		if i > 0 && offset[i] <= offset[i-1] {
			offset[i] = math.Nextafter(offset[i-1], math.Inf(1))
		}
		for k := range u {
			u[k][i], _ = f.Within(k, element, xi)
			largest = max(largest, math.Abs(u[k][i]))
		}
	}
	return largest
}

// A Track is the position X of one node at the times T.
type Track struct{ T, X []float64 }

// Tracks follows each node from its birth through the fields of one run.
func Tracks(fields []*Field) []Track {
	// They are counted first, so that they can share one array.
	var counts []int
	total := 0
	for _, f := range fields {
		for _, node := range f.Nodes {
			for len(counts) <= node.Birth.Number {
				counts = append(counts, 0)
			}
			if counts[node.Birth.Number] == 0 {
				counts[node.Birth.Number], total = 1, total+1
			}
			counts[node.Birth.Number]++
		}
		total += len(f.Nodes)
	}
	var tracks []Track
	storage, index := make([]float64, 2*total), make([]int, len(counts))
	for _, f := range fields {
		for _, node := range f.Nodes {
			birth := node.Birth
			if count := counts[birth.Number]; count > 0 {
				track := Track{storage[:0:count], storage[count : count : 2*count]}
				if birth.T < f.T {
					track.T, track.X = append(track.T, birth.T), append(track.X, birth.X)
				}
				storage, counts[birth.Number], index[birth.Number], tracks = storage[2*count:], 0, len(tracks), append(tracks, track)
			}
			track := &tracks[index[birth.Number]]
			track.T, track.X = append(track.T, f.T), append(track.X, f.Origin+node.Offset)
		}
	}
	return tracks
}
