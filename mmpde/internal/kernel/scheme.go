package kernel

// Cells sets h to the differences of offset, which is one longer, and x to
// origin + offset. It reports whether every h is above zero.
func Cells(h, x, offset []float64, origin float64) bool {
	x, offset = x[:len(h)], offset[:len(h)+1]
	i, ok := vectorised(h), true
	if i > 0 {
		ok = cellsAVX2(i, &h[0], &x[0], &offset[0], origin)
	}
	for ; i < len(h); i++ {
		h[i], x[i] = offset[i+1]-offset[i], origin+offset[i]
		ok = ok && h[i] > 0
	}
	return ok
}

// Quotients sets dst to (ur − ul)/h.
func Quotients(dst, ul, ur, h []float64) {
	n := len(dst)
	ul, ur, h = ul[:n], ur[:n], h[:n]
	i := vectorised(dst)
	if i > 0 {
		quotientsAVX2(i, &dst[0], &ul[0], &ur[0], &h[0])
	}
	for ; i < n; i++ {
		dst[i] = (ur[i] - ul[i]) / h[i]
	}
}

// CentredSlopes is CentredSlope at every element.
func CentredSlopes(dst, ul, ur, hl, hr []float64) {
	n := len(dst)
	ul, ur, hl, hr = ul[:n], ur[:n], hl[:n], hr[:n]
	i := vectorised(dst)
	if i > 0 {
		centredAVX2(i, &dst[0], &ul[0], &ur[0], &hl[0], &hr[0])
	}
	for ; i < n; i++ {
		dst[i] = CentredSlope(ul[i], ur[i], hl[i], hr[i])
	}
}

// Balances is Divergence plus the source at every element.
func Balances(dst, fl, fr, hl, hr, source []float64) {
	n := len(dst)
	fl, fr, hl, hr, source = fl[:n], fr[:n], hl[:n], hr[:n], source[:n]
	i := vectorised(dst)
	if i > 0 {
		balancesAVX2(i, &dst[0], &fl[0], &fr[0], &hl[0], &hr[0], &source[0])
	}
	for ; i < n; i++ {
		dst[i] = Divergence(fl[i], fr[i], hl[i], hr[i]) + source[i]
	}
}

// MovingPDE sets dst to capacity (u̇ − slope ẋ) − timeScale·force. An equation with no
// capacity does not feel the time scale. It returns the sum of dst, which shows a NaN.
func MovingPDE(dst, capacity, udot, slope, xdot, force []float64, timeScale float64) (sum float64) {
	n := len(dst)
	capacity, udot, slope, xdot, force = capacity[:n], udot[:n], slope[:n], xdot[:n], force[:n]
	i := vectorised(dst)
	if i > 0 {
		sum = movingAVX2(i, &dst[0], &capacity[0], &udot[0], &slope[0], &xdot[0], &force[0], timeScale)
	}
	for ; i < n; i++ {
		dst[i] = -force[i]
		if capacity[i] != 0 {
			dst[i] = capacity[i]*(udot[i]-slope[i]*xdot[i]) - timeScale*force[i]
		}
		sum += dst[i]
	}
	return sum
}

// MMPDE6 sets dst[i] to that equation's residual at the node i+1, for the monitor
// m, velocities v and cells h. The relaxation is 1/τ.
func MMPDE6(dst, m, v, h []float64, relaxation float64) {
	n := len(dst)
	m, v, h = m[:n+2], v[:n+2], h[:n+1]
	i := vectorised(dst)
	if i > 0 {
		mmpde6AVX2(i, &dst[0], &m[0], &v[0], &h[0], relaxation)
	}
	for ; i < n; i++ {
		dst[i] = SecondDifference(v[i], v[i+1], v[i+2]) + relaxation*Imbalance(m[i], m[i+1], m[i+2], h[i], h[i+1])
	}
}

// A Stencil has five points: two near the centre and two far from it.
type Stencil struct {
	Near, Far                    int     // distances from the centre
	Whole, NearWeight, FarWeight float64 // see Correct
	// Sign is 1 for a symmetric stencil, and −1 for an antisymmetric one.
	Sign float64
}

// Correct sets dst[i] to Whole·v[c] + fade[i]·correction, where c = i + Far. The
// correction weighs the near and far values of v − v[c].
func (s *Stencil) Correct(dst, v, fade []float64) {
	n := len(dst)
	v, fade = v[:n+2*s.Far], fade[:n]
	i := vectorised(dst)
	if i > 0 {
		correctAVX2(i, &dst[0], &v[s.Far], &fade[0], s)
	}
	for ; i < n; i++ {
		c := i + s.Far
		near := (v[c+s.Near] - v[c]) + s.Sign*(v[c-s.Near]-v[c])
		far := (v[c+s.Far] - v[c]) + s.Sign*(v[c-s.Far]-v[c])
		dst[i] = s.Whole*v[c] + fade[i]*(s.NearWeight*near+s.FarWeight*far)
	}
}
