//go:build linux || darwin

package lab_test

import (
	"fmt"
	"os"
	"os/exec"
	"path/filepath"
	"regexp"
	"slices"
	"strings"
	"testing"
	"time"

	"github.com/go-rod/rod/lib/input"

	"github.com/movingmesh/movingmesh/notebooks/show"
)

// The playground's two sets of controls.
var typed, method = panelWith("example"), panelWith("exponent p")

// A cell that is waiting or running has a star for its number.
const allCellsRun = `[...document.querySelectorAll('.jp-CodeCell .jp-InputPrompt')].every(p => !p.textContent.includes('*'))`

// runPlayground opens the playground, in a workspace that keeps the index from
// being restored beside it, and runs all of its cells.
func (b *tab) runPlayground(l *runningLab) {
	b.Helper()
	b.open(strings.Replace(l.address, "/tree/notebooks/00-index.ipynb", "/workspaces/test/tree/notebooks/"+playground, 1))
	// JupyterLab may not learn that GoNB is idle until a cell has run.
	b.await("the kernel", withText(".jp-StatusBar-TextItem", "Go (gonb) | Idle")+` ?? `+withText(".jp-StatusBar-TextItem", "Go (gonb) | Unknown"))
	b.await("a typeset formula", `document.querySelector('.jp-MarkdownOutput mjx-container mjx-math')`)
	b.await("the folded set-up cell", `document.querySelector('.jp-CodeCell .jp-InputPlaceholder')?.textContent.includes('Set-up')`)
	b.screenshot("playground")
	b.choose("Run", "Run All Cells")
}

func playgroundClone(t *testing.T) string {
	clone := copyModule(t)
	clearOutputs(t, filepath.Join(clone, "notebooks", playground))
	return clone
}

const heat = "u_t = k u_xx\n0 < x < 1\n0 < t < 0.1\nu(x, 0) = sin(pi x)\nu(0, t) = 0\nu(1, t) = 0\nk = 1"

// rerun runs the cell that holds an element, and waits for its end.
func (b *tab) rerun(element string) {
	b.Helper()
	b.eval(`window.cell = ` + element + `.closest('.jp-Cell'), window.count = cell.querySelector('.jp-InputPrompt').textContent`)
	b.focus(`cell.querySelector('.cm-content')`)
	b.choose("Run", "Run Selected Cell and Do not Advance")
	b.await("the cell's end", `cell.querySelector('.jp-InputPrompt').textContent != count && `+allCellsRun)
}

// runNew runs code in a new cell at the end, which is then window.cell.
func (b *tab) runNew(code string) {
	b.Helper()
	b.eval(fmt.Sprintf(`window.book = jupyterapp.shell.currentWidget.content, book.model.sharedModel.addCell({cell_type: 'code', source: %q}),
		book.activeCellIndex = book.widgets.length - 1, window.cell = book.activeCell.node, jupyterapp.commands.execute('notebook:run-cell')`, code))
	b.eventually("the new cell's end", func() bool { return b.eval(`/\d/.test(cell.querySelector('.jp-InputPrompt')?.textContent)`) == "true" })
}

// logDelay measures what the manual says of a slider's speed.
func (b *tab) logDelay(p panel, label string) {
	b.eval(`window.delay = 0, (async (slider, picture, times = []) => {
		for (let i = 0; i < 21; i++) {
			const start = performance.now();
			slider.valueAsNumber += i % 2 ? -1 : 1;
			await new Promise(loaded => { picture.onload = loaded; slider.dispatchEvent(new Event('input')) });
			times.push(performance.now() - start);
		}
		delay = times.sort((a, b) => a - b)[10];
	})(` + p.control(label) + `, ` + p.find("img") + `)`)
	b.await("the moves", `delay`)
	b.Logf("%s: the median move shows after %s ms", label, b.eval(`Math.round(delay)`))
}

func (b *tab) save() {
	b.eval(`window.saved = false, jupyterapp.commands.execute('docmanager:save').then(() => saved = true)`)
	b.await("the save", `saved`)
}

func (b *tab) eventually(what string, holds func() bool) {
	b.Helper()
	for start := time.Now(); !holds(); time.Sleep(100 * time.Millisecond) {
		if time.Since(start) > time.Minute {
			b.Fatalf("gave up waiting for %s", what)
		}
	}
}

// TestInBrowser follows a reader through the real command, JupyterLab, GoNB and
// Chromium. Set LAB_SCREENSHOTS to a directory to see what they would see.
func TestInBrowser(t *testing.T) {
	chromium := requireInstalled(t)
	clone := playgroundClone(t)
	lab := startLab(t, clone)
	b := newTab(t, chromium)
	b.open(lab.address)
	b.await("the index", `document.querySelector('.jp-Notebook h1')?.checkVisibility()`)
	b.screenshot("index")
	b.runPlayground(lab)
	b.await("the last cell's end", typed.live()+` && `+method.live()+` && `+allCellsRun)

	tryThePlayground(b)
	keepWhatWasTyped(b, lab, filepath.Join(clone, "notebooks"))
	changeNumbers(b)
	b.runNew("%%\nshow.Table([]string{\"heading\"}, [][]any{{\"<b>\"}})")
	b.save()
	exportAsHTML(b)
	inFirefox(t, lab)
	lab.interrupt()
}

func tryThePlayground(b *tab) {
	b.screenshotOf(string(typed), "typed-first")
	for _, p := range []panel{typed, method} {
		if b.eval(string(p)+`.offsetHeight < document.querySelector('.jp-NotebookPanel:not(.lm-mod-hidden) .jp-Notebook').offsetHeight`) != "true" {
			b.Error("a picture and its controls do not fit on the screen together")
		}
	}
	b.logDelay(typed, "eps")
	b.redraw(typed, "typing an equation", func() { b.write(typed, "equation", heat) })
	b.move(typed, "k", input.End)
	b.await("the formula, with the new value", typed.says("k=2"))
	b.screenshotOf(string(typed), "typed-new")
	b.write(typed, "equation", strings.Replace(heat, "sin(", "sine(", 1))
	b.await("word of the slip", typed.says("line 4")+` && `+typed.says("sine"))
	b.screenshotOf(string(typed), "typed-slip")
	b.redraw(typed, "mending the slip", func() { b.write(typed, "equation", heat) })
	b.await("the typed value", typed.says("k=1"))
	for _, times := range []string{"t > 0", "0 < t < 100"} { // By t = 100, u has underflowed.
		b.redraw(typed, "a decay", func() { b.write(typed, "equation", strings.Replace(heat, "0 < t < 0.1", times, 1)) })
		if alert := b.eval(typed.find("[role=status] [style*=error]") + `?.textContent ?? ''`); alert != "" {
			b.Errorf("a decay for %s reads as a failure: %s", times, alert)
		}
	}
	b.move(typed, "example", input.End)
	b.screenshotOf(string(typed), "typed-table")
	b.move(typed, "example", input.ArrowUp)
	b.screenshotOf(string(typed), "typed-system")
	b.move(typed, "example", input.Home)

	b.logDelay(method, "cells N")
	b.screenshotOf(string(method), "method")
	for _, slider := range []string{"constant τ", "cells N", "smoothing ip", "exponent p"} {
		b.move(method, slider, input.PageUp)
	}
	b.move(method, "mesh equation", input.ArrowDown)
	b.await("word of MMPDE4's failure", method.says("lost the peak"))
	b.screenshotOf(string(method), "method-moved")
}

func keepWhatWasTyped(b *tab, lab *runningLab, dir string) {
	holds := func(pattern, text string) func() bool {
		return func() bool {
			names, _ := filepath.Glob(filepath.Join(dir, pattern))
			return slices.ContainsFunc(names, func(name string) bool { return strings.Contains(string(show.Must(os.ReadFile(name))), text) })
		}
	}
	servers := func(n int) func() bool {
		return func() bool {
			return len(regexp.MustCompile(`(?m)^\S*/gonb_\w+ *$`).FindAllString(lab.processes(), -1)) == n
		}
	}
	mine := heat + " # mine"
	shown := typed.control("equation") + fmt.Sprintf(`?.value == %q && `, mine) + typed.says("k=2")
	b.redraw(typed, "typing", func() { b.write(typed, "equation", mine) })
	b.move(typed, "k", input.End)
	b.focus(typed.control("equation"))
	check(b.T, b.page.KeyActions().Press(input.ControlLeft).Type(input.KeyS).Do())
	b.eventually("the problem file", holds("10-playground-equation-*.pde", mine))
	b.eventually("the picture in the saved notebook", holds(playground, b.eval(typed.find("img")+`.src.split(',')[1]`)))

	b.rerun(string(typed))
	b.await("the text and values, after a rerun", shown+` && `+typed.live())
	b.eventually("the end of the old server", servers(2))

	b.save()
	b.eval(`jupyterapp.shell.currentWidget.sessionContext.restartKernel()`)
	b.eventually("the servers to go with the kernel", servers(0))
	b.await("controls that look dead", typed.says("not live")+` && `+typed.control("k")+`.disabled`)
	b.open(b.eval(`location.href`))
	b.await("the text and values, on reopening", shown+` && `+typed.says("not live"))
	b.screenshotOf(string(typed), "typed-reopened")

	b.runNew("import \"github.com/movingmesh/movingmesh/notebooks/show\"\n%%\nshow.Table(nil, nil)")
	b.await("advice to run the first cell", `cell.textContent.includes('run the first cell')`)
	b.eval(`book.model.sharedModel.deleteCell(book.widgets.length - 1)`)
	b.choose("Run", "Run All Cells")
	b.await("the text and values, under a new kernel", shown+` && `+typed.live()+` && `+method.live()+` && `+allCellsRun)

	file := filepath.Join(dir, strings.TrimPrefix(b.eval(typed.find("small")+`.textContent`), "edits are kept in "))
	check(b.T, os.WriteFile(file, []byte(heat+"; theirs = 3"), 0o600))
	b.await("an edit made elsewhere", typed.control("theirs"))
}

func changeNumbers(b *tab) {
	b.runNew("%%\nshow.Check(false, \"one is two\")\nshow.Plot(meshplot.Profiles(try(func(*choice) {})))\n" +
		"c := first\nc.equation = mmpde.FixedMesh\nshow.Must(solve(context.Background(), c))")
	b.await("two figures, the failure, and last the note", `cell.querySelectorAll('.jp-RenderedImage').length == 2 &&
		/stopped here.*lost the peak.*original values.*one is two$/s.test(cell.querySelector('.jp-OutputArea').textContent)`)
	b.screenshotOf(`cell.querySelector('.jp-OutputArea').lastChild.previousSibling.previousSibling.previousSibling.previousSibling`, "changed")
	if b.eval(`!!cell.querySelector('.cm-lineNumbers')`) != "true" {
		b.Error("the cell shows no line numbers")
	}
}

// inFirefox opens the saved notebook, whose kernel is running, in another browser.
func inFirefox(t *testing.T, lab *runningLab) {
	t.Run("Firefox", func(t *testing.T) {
		b := newFirefoxTab(t)
		b.open(strings.Replace(lab.address, "/tree/notebooks/00-index.ipynb", "/workspaces/firefox/tree/notebooks/"+playground, 1))
		b.await("the live sliders", typed.live())
		b.redraw(typed, "typing", func() { b.write(typed, "equation", strings.Replace(heat, "pi x", "2 pi x", 1)) })
		b.move(typed, "k", input.End)
	})
}

// exportAsHTML looks at what the File menu gives, with its default of Sanitize.
func exportAsHTML(b *tab) {
	// As from the menu, the request must come from JupyterLab's own page.
	address := b.eval(`location.origin`) + "/nbconvert/html/notebooks/" + playground + "?download=false&sanitize_html=true"
	b.eval(`addEventListener('beforeunload', e => e.stopImmediatePropagation(), true)`)
	show.Must(b.page.Timeout(patience).Eval(`to => { location.href = to }`, address))
	b.eventually("the handout", func() bool { return show.Must(b.page.Info()).URL == address })
	b.await("the handout", `document.readyState == 'complete' && document.querySelector('h1')`)
	b.screenshotOf(`document.querySelector('.jp-RenderedImage')`, "export")
	for what, condition := range map[string]string{
		"figures":     `[...document.images].filter(e => e.naturalWidth > 100).length >= 5`,
		"table":       `document.querySelector('.jp-OutputArea td b')?.textContent == 'heading'`,
		"equation":    `/theirs = 3.*theirs: 3.*finished/s.test(document.querySelector('.jp-OutputArea pre').textContent)`,
		"Go keywords": withText(".highlight span.kd", "func"),
		"clean text":  `!/<(img|table|td|div|script|p|h2|details)\b/.test(document.body.innerText)`,
	} {
		if b.eval(`!!(`+condition+`)`) != "true" {
			b.Errorf("the handout lacks its %s", what)
		}
	}
}

func TestInBrowserUnderABaseURL(t *testing.T) {
	chromium := requireInstalled(t)
	if _, err := exec.LookPath("goimports"); err != nil {
		t.Skip("GoNB needs goimports, which is not on the PATH")
	}
	hub := startHub(t, playgroundClone(t))
	b := newTab(t, chromium)
	if out, _ := exec.Command("jupyter", "server", "extension", "list").CombinedOutput(); strings.Contains(string(out), "jupyter_server_proxy") {
		// As from another machine, only Jupyter's own port is to be reached.
		show.Must(b.page.EvalOnNewDocument(`{ const usual = fetch; fetch = (to, ...rest) => /\d\/\w{26}\//.test(to) && !/proxy/.test(to) ? Promise.reject() : usual(to, ...rest) }`))
	}
	b.runPlayground(hub)
	b.await("the live sliders", typed.live()+` && `+method.live()+` && `+allCellsRun)

	b.move(typed, "eps", input.ArrowRight)
	b.await("the formula, with the new value", string(typed)+`.textContent.includes('ε=' + `+typed.control("eps")+`.ariaValueText)`)
	b.move(method, "cells N", input.End)
	b.move(method, "mesh equation", input.ArrowDown)
	if cells := b.eval(method.control("cells N") + `.ariaValueText`); cells != "400" {
		t.Errorf("the menu moved N to %s", cells)
	}
	b.screenshotOf(string(method), "hub-method")
}
