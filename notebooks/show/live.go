package show

import (
	"context"
	"encoding/json"
	"fmt"
	"net"
	"os"
	"os/exec"
	"os/signal"
	"path/filepath"
	"strings"
	"sync/atomic"
	"syscall"
	"time"

	"github.com/movingmesh/movingmesh/notebooks/show/internal/panel"
)

const (
	modeVariable    = "MOVINGMESH_SLIDERS"
	replicaVariable = "MOVINGMESH_REPLICA"

	// How long a server goes on with no page. One that blocks a program cannot wait long.
	replicaAbsence, blockingAbsence = 15 * time.Minute, 5 * time.Second
)

// underRunner reports whether "movingmesh run" started this program, perhaps from within a kernel.
func underRunner() bool { return os.Getenv("MOVINGMESH_CELL") != "" }

// underKernel reports whether this program is a cell that GoNB started, or its replica.
func underKernel() bool { return replica != nil || os.Getenv("GONB_PIPE") != "" && !underRunner() }

// A replicaTask tells a second copy of a cell's program which call of Sliders to
// serve. A kernel waits for the cell's own process, and Go cannot fork.
type replicaTask struct {
	Call   int64
	Link   panel.Link
	Kernel int // its process ID
}

// replica is nil in a cell's own process.
var replica = func() (task *replicaTask) {
	_ = json.Unmarshal([]byte(os.Getenv(replicaVariable)), &task) // It is usually unset.
	_ = os.Unsetenv(replicaVariable)                              // A program that we start is no replica.
	return task
}()

var slidersCalls atomic.Int64

// notebookStore keeps values on disk only for a reader at a kernel: "run" and the
// tests start from the first values.
func notebookStore() *panel.Store {
	dir, err := os.Getwd()
	if err != nil || !underKernel() || os.Getenv(modeVariable) == "stored" {
		return &panel.Store{}
	}
	name := "notebook"
	if session := os.Getenv("JPY_SESSION_NAME"); session != "" {
		name = strings.TrimSuffix(filepath.Base(session), ".ipynb")
	}
	return &panel.Store{Dir: dir, Notebook: name}
}

// goLive arranges for the session to be served, and returns a zero link if it is
// not to be. The caller shows the page, and then calls wait.
func goLive(call int64, store *panel.Store, session *panel.Session) (link panel.Link, wait func(context.Context)) {
	mode, displays := os.Getenv(modeVariable), false
	deliver(func(f Frontend) { displays = f.UpdateHTML != nil })
	wait = func(context.Context) {}
	if !displays || underRunner() || mode == "stored" || mode != "live" && !underKernel() {
		return panel.Link{}, wait
	}
	listener, link, err := panel.Listen(store)
	switch {
	case err != nil:
	case underKernel():
		err = replicaTask{call, link, os.Getppid()}.start(listener)
	default:
		wait = func(ctx context.Context) { link.Serve(ctx, listener, session, blockingAbsence) }
	}
	if err != nil {
		fmt.Printf("show: the sliders cannot be live: %v\n", err)
		return panel.Link{}, wait
	}
	return link, wait
}

// start hands the listener to a new replica.
func (t replicaTask) start(listener *net.TCPListener) error {
	defer func() { _ = listener.Close() }() // The replica has its own.
	socket, err := listener.File()
	if err != nil {
		return err
	}
	defer func() { _ = socket.Close() }()
	program, err := os.Executable()
	if err != nil {
		return err
	}
	cmd := exec.Command(program, os.Args[1:]...)
	cmd.Env = append(os.Environ(), "GONB_PIPE=", replicaVariable+"="+string(Must(json.Marshal(t))))
	cmd.ExtraFiles = []*os.File{socket}
	return cmd.Start()
}

// serveIfChosen does not return from the call that the replica was started for.
func (t replicaTask) serveIfChosen(call int64, session *panel.Session) {
	if call != t.Call {
		return
	}
	signal.Ignore(os.Interrupt) // That is meant for a later cell.
	const firstExtraFile = 3
	listener := Must(net.FileListener(os.NewFile(firstExtraFile, "listener")))
	kernel := Must(os.FindProcess(t.Kernel))
	ctx, kernelGone := context.WithCancel(context.Background())
	go func() {
		defer kernelGone()
		for kernel.Signal(syscall.Signal(0)) == nil {
			time.Sleep(time.Second / 4)
		}
	}()
	t.Link.Serve(ctx, listener, session, replicaAbsence)
	os.Exit(0)
}
