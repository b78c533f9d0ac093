package form

import (
	"math"
	"slices"
)

// match gives each row a column of its own, so that the sum of the weights is
// greatest, by the Hungarian method. A row gets −1 where its weight would be zero.
func match(rows, columns int, weight func(row, column int) int) []int {
	n := max(rows, columns)
	gain := make([][]int, rows)
	for i := range gain {
		gain[i] = make([]int, n)
		for j := range columns {
			gain[i][j] = weight(i, j)
		}
	}
	// Column n is where each augmenting path starts.
	owner, from := slices.Repeat([]int{-1}, n+1), make([]int, n+1)
	rowPrice, columnPrice := make([]int, rows), make([]int, n+1)
	for row := range rows {
		slack, seen, at := slices.Repeat([]int{math.MaxInt}, n+1), make([]bool, n+1), n
		for owner[n] = row; owner[at] >= 0; {
			seen[at] = true
			i, next := owner[at], -1
			for j := range n {
				if seen[j] {
					continue
				}
				if cost := -gain[i][j] - rowPrice[i] - columnPrice[j]; cost < slack[j] {
					slack[j], from[j] = cost, at
				}
				if next < 0 || slack[j] < slack[next] {
					next = j
				}
			}
			least := slack[next]
			for j := range seen {
				if seen[j] {
					rowPrice[owner[j]] += least
					columnPrice[j] -= least
				} else {
					slack[j] -= least
				}
			}
			at = next
		}
		for ; at != n; at = from[at] {
			owner[at] = owner[from[at]]
		}
	}
	matched := slices.Repeat([]int{-1}, rows)
	for j, i := range owner[:n] {
		if i >= 0 && gain[i][j] > 0 {
			matched[i] = j
		}
	}
	return matched
}

// points returns n if a thing is so, and otherwise 0.
func points(n int, so bool) int {
	if so {
		return n
	}
	return 0
}
