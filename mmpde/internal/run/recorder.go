package run

const maxHistory = 20_000

// A Stride is what the history keeps of a step.
type Stride struct {
	Dt    float64
	Order int
}

// A recorder collects a Result in bounded memory.
type recorder[F any] struct {
	plan                         *Plan[F]
	view                         View
	frames, snapshots, crossings series[F]
	history                      series[Stride]
	lastStep                     Entry[Stride]
	next                         Entry[F] // here, so that a frame does not escape to the heap
}

func newRecorder[F any](plan *Plan[F], view View) *recorder[F] {
	return &recorder[F]{
		plan: plan, view: view,
		frames:  limited[F](plan.MaxFrames),
		history: limited[Stride](maxHistory),
	}
}

// pass moves now on by dt.
func (r *recorder[F]) pass(dt float64) {
	r.frames.since += dt
	r.snapshots.since += dt
	r.crossings.since += dt
	r.history.since += dt
}

func (r *recorder[F]) addStep(now Instant, stride Stride) {
	r.lastStep = Entry[Stride]{T: now.T, Max: now.Max, Tau: now.Tau, Item: stride}
	if r.history.due() {
		r.history.makeRoom()
		r.history.add(r.lastStep, 0)
	}
}

// addFrame records the state in view, which is the present.
func (r *recorder[F]) addFrame(t float64) error {
	s, entry := &r.frames, &r.next
	s.makeRoom()
	*entry = Entry[F]{T: t, Item: s.spare()}
	if err := r.plan.Capture(&entry.Item, t); err != nil {
		return err
	}
	s.add(*entry, 0)
	return nil
}

// addLatest makes the last accepted state the last frame, if it is sound.
func (r *recorder[F]) addLatest() error {
	if r.frames.since == 0 {
		return nil
	}
	if err := r.view.Seek(Latest); err != nil {
		return err
	}
	return r.addFrame(r.view.Now().T)
}

// addSnapshot records the state in view.
func (r *recorder[F]) addSnapshot(t float64) error {
	entry := Entry[F]{T: t}
	if err := r.plan.Capture(&entry.Item, t); err != nil {
		return err
	}
	r.snapshots.add(entry, r.view.Now().Ago)
	return nil
}

// addCrossing records an event in view. Past the limit, its frame is left zero.
func (r *recorder[F]) addCrossing(event int) error {
	now := r.view.Now()
	entry := Entry[F]{T: now.T, Max: now.Max, Tau: now.Tau, Event: event}
	if len(r.crossings.items) <= r.plan.MaxCrossings {
		if err := r.plan.Capture(&entry.Item, now.T); err != nil {
			return err
		}
	}
	r.crossings.add(entry, now.Ago)
	return nil
}

// result returns the records, given the time left now.
func (r *recorder[F]) result(left float64) Result[F] {
	if r.history.offered%r.history.stride != 0 {
		r.history.add(r.lastStep, 0)
	}
	return Result[F]{
		Frames: r.frames.countDown(left), Snapshots: r.snapshots.countDown(left),
		Crossings: r.crossings.countDown(left), History: r.history.countDown(left), TimeLeft: left,
	}
}
