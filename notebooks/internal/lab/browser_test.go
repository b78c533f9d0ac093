//go:build linux || darwin

package lab_test

import (
	"os/exec"
	"path/filepath"
	"strings"
	"testing"

	"github.com/go-rod/rod/lib/input"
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

// TestInBrowser follows a reader through the real command, JupyterLab, GoNB and
// Chromium. Set LAB_SCREENSHOTS to a directory to see what they would see.
func TestInBrowser(t *testing.T) {
	chromium := requireInstalled(t)
	lab := startLab(t, playgroundClone(t))
	b := newTab(t, chromium)

	b.open(lab.address)
	b.await("the index", `document.querySelector('.jp-Notebook h1')?.checkVisibility()`)
	b.screenshot("index")
	b.runPlayground(lab)

	b.await("the live text box", typed.find("button"))
	b.screenshotOf(string(typed), "typed-first")
	const heat = "u_t = k u_xx\n0 < x < 1\n0 < t < 0.1\nu(x, 0) = sin(pi x)\nu(0, t) = 0\nu(1, t) = 0\nk = 1"
	b.redraw(typed, "typing an equation", func() { b.write(typed, "equation", heat) })
	b.move(typed, "k", input.End)
	b.await("the formula, with the new value", typed.find("math")+`?.textContent.includes('k=2')`)
	b.screenshotOf(string(typed), "typed-new")
	b.write(typed, "equation", strings.Replace(heat, "sin(", "sine(", 1))
	b.await("word of the slip", typed.says("line 4")+` && `+typed.says("sine"))
	b.screenshotOf(string(typed), "typed-slip")
	b.redraw(typed, "mending the slip", func() { b.write(typed, "equation", strings.Replace(heat, "pi x", "2 pi x", 1)) })
	b.move(typed, "example", input.ArrowDown)
	b.screenshotOf(string(typed), "typed-picked")
	b.click(typed.find("button"))

	b.await("the live sliders", method.find("button"))
	b.screenshotOf(string(method), "method")
	for _, slider := range []string{"constant τ", "cells N", "smoothing ip", "exponent p"} {
		b.move(method, slider, input.PageUp)
	}
	b.move(method, "mesh equation", input.ArrowDown)
	b.await("word of MMPDE4's failure", method.says("lost the peak"))
	b.screenshotOf(string(method), "method-moved")
	b.click(method.find("button"))

	b.await("the last cell's end", allCellsRun)
	b.await("the stored sliders", typed.says("Stored pictures")+` && `+method.says("Stored pictures"))
	b.move(method, "cells N", input.End)

	// The harder case for Ctrl-C is a cell that is still running.
	b.focus(string(method) + `.closest('.jp-Cell').querySelector('.cm-content')`)
	b.choose("Run", "Run Selected Cell and Do not Advance")
	b.await("the live sliders again", method.find("button"))
	lab.interrupt()
}

func TestInBrowserUnderABaseURL(t *testing.T) {
	chromium := requireInstalled(t)
	if _, err := exec.LookPath("goimports"); err != nil {
		t.Skip("GoNB needs goimports, which is not on the PATH")
	}
	hub := startHub(t, playgroundClone(t))
	b := newTab(t, chromium)
	b.runPlayground(hub)
	b.await("the stored sliders", typed.says("Stored pictures")+` && `+method.says("Stored pictures"))
	b.await("the last cell's end", allCellsRun)

	b.move(typed, "eps", input.ArrowRight)
	b.await("the formula, with the new value", typed.find("math")+`?.textContent.includes('ε=' + `+typed.control("eps")+`.ariaValueText)`)
	b.screenshotOf(string(typed), "hub-typed")
	b.move(typed, "example", input.ArrowDown)
	b.move(method, "cells N", input.ArrowLeft)
	b.move(method, "mesh equation", input.ArrowDown)
	b.screenshotOf(string(method), "hub-method")
}
