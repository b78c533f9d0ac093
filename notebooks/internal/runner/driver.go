//go:build ignore

// The runner compiles this file together with a notebook's cells. Every name in
// it starts with an underscore, to stay out of their way.
package main

import (
	_json "encoding/json"
	_flag "flag"
	_fmt "fmt"
	_os "os"
	_runtime "runtime"
	_strconv "strconv"

	_show "github.com/movingmesh/movingmesh/notebooks/show"
)

// _message mirrors the runner's message.
type _message struct {
	Kind, ID string
	Data     []byte
}

var (
	_chosen = _os.Getenv("MOVINGMESH_CELL")
	_marker = _os.Getenv("MOVINGMESH_MARKER")
	_stdout = _os.Stdout
)

func _connect() {
	_show.Use(_show.Frontend{
		PNG:        func(png []byte) { _send(_message{Kind: "png", Data: png}) },
		HTML:       func(html string) { _send(_message{Kind: "html", Data: []byte(html)}) },
		UpdateHTML: func(id, html string) { _send(_message{Kind: "html", ID: id, Data: []byte(html)}) },
		Markdown:   func(markdown string) { _send(_message{Kind: "markdown", Data: []byte(markdown)}) },
	})
}

// _send shares standard output with what the cell prints, to keep their order.
// One write is never interleaved with another.
func _send(m _message) {
	_show.Must(_fmt.Fprintf(_stdout, "%s%s\n", _marker, _show.Must(_json.Marshal(m))))
}

// _runIfChosen makes the calls, if the process was started for this cell.
func _runIfChosen(cell int, calls ...func()) {
	if _strconv.Itoa(cell) == _chosen {
		_flag.Parse()
		for _, call := range calls {
			call()
		}
	}
}

// _markExit reports the line of its caller, which is about to call exit.
func _markExit[F any](exit F) F {
	_, file, line, _ := _runtime.Caller(1)
	_send(_message{Kind: "exit", Data: _fmt.Appendf(nil, "%s:%d", file, line)})
	return exit
}
