package show

import (
	"fmt"
	"os"
	"sync"
)

// A Frontend holds the functions that deliver output to a notebook.
// Any of them may be nil. They are never called concurrently.
type Frontend struct {
	// PNG adds a picture to the cell's output.
	PNG func(png []byte)
	// HTML adds a fragment of HTML to the cell's output.
	HTML func(html string)
	// UpdateHTML adds a fragment the first time that it sees id, and replaces
	// it after that. Without it, a View adds each drawing below the last, and a
	// Progress bar appears only when it is done.
	UpdateHTML func(id, html string)
	// Sync returns once all output so far has been delivered.
	Sync func()
	// Markdown adds Markdown, with LaTeX between dollar signs, to the cell's
	// output. Without it, formulas are sent as HTML, which fewer programs typeset.
	Markdown func(markdown string)
}

var (
	frontendMu sync.Mutex
	frontend   Frontend
)

// Use sends all further output to f.
func Use(f Frontend) {
	frontendMu.Lock()
	defer frontendMu.Unlock()
	frontend = f
}

// deliver gives send sole use of the front end, then waits for delivery:
// GoNB loses output that is still on its way when a cell ends.
func deliver(send func(Frontend)) {
	frontendMu.Lock()
	defer frontendMu.Unlock()
	if replica != nil {
		return // The cell itself has shown this.
	}
	send(footnote.watch(frontend))
	footnote.keepLast(frontend)
	if frontend.Sync != nil {
		frontend.Sync()
	}
}

func (f Frontend) picture(png []byte) {
	switch {
	case f.PNG != nil:
		f.PNG(png)
	case f.HTML != nil:
		f.HTML(imgTag(png))
	default:
		saveInstead("figure-*.png", png)
	}
}

// fragment shows html, or prints text where there is nothing to show it.
func (f Frontend) fragment(html, text string) {
	if f.HTML != nil {
		f.HTML(html)
		return
	}
	fmt.Print(text)
}

// scriptTag returns HTML that runs code. nbconvert's sanitiser turns a script
// into text, but keeps these classes, which Jupyter's style sheet hides.
func scriptTag(code string) string {
	return `<div class="lm-Widget lm-mod-hidden ` + noMath + `"><script>` + code + `</script></div>`
}

func saveInstead(pattern string, data []byte) {
	file := Must(os.CreateTemp("", "movingmesh-"+pattern))
	Must(file.Write(data))
	if err := file.Close(); err != nil {
		panic(err)
	}
	fmt.Printf("show: no front end (in a notebook, run the set-up cell first); saved %s\n", file.Name())
}
