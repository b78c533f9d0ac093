//go:build linux || darwin

package lab_test

import (
	"fmt"
	"os"
	"path/filepath"
	"testing"
	"time"

	"github.com/go-rod/rod"
	"github.com/go-rod/rod/lib/input"
	"github.com/go-rod/rod/lib/launcher"
	"github.com/go-rod/rod/lib/proto"
)

// patience bounds each wait. A cell on a cold build cache needs much of it.
const patience = 4 * time.Minute

// withText returns JavaScript for an element, found as a reader finds it.
func withText(selector, text string) string {
	return fmt.Sprintf(`[...document.querySelectorAll(%q)].find(e => e.textContent == %q)`, selector, text)
}

// A tab is a page in a headless browser. One in Firefox can only open pages and evaluate scripts.
type tab struct {
	*testing.T
	page    *rod.Page
	firefox *firefox
}

// requireChromium skips the test unless there is a browser, and returns it.
func requireChromium(t *testing.T) string {
	if testing.Short() {
		t.Skip("a browser test is not short")
	}
	chromium, found := launcher.LookPath()
	if !found {
		t.Skip("Chromium is not installed")
	}
	return chromium
}

func newTab(t *testing.T, chromium string) *tab {
	l := launcher.New().Bin(chromium).Leakless(false).NoSandbox(os.Geteuid() == 0).
		Set("disable-background-networking").Set("disable-component-update").Set("no-proxy-server").
		Set("host-resolver-rules", "MAP * ~NOTFOUND, EXCLUDE 127.0.0.1") // The notebooks need no network.
	control, err := l.Launch()
	if err != nil {
		t.Fatalf("starting %s: %v", chromium, err)
	}
	t.Cleanup(func() {
		l.Kill()
		l.Cleanup()
	})
	browser := rod.New().ControlURL(control).NoDefaultDevice()
	check(t, browser.Connect())
	page, err := browser.Page(proto.TargetCreateTarget{})
	check(t, err)
	// This is what a browser leaves of a 1366 by 768 screen.
	check(t, page.SetViewport(&proto.EmulationSetDeviceMetricsOverride{Width: 1366, Height: 660}))
	b := &tab{T: t, page: page}
	t.Cleanup(func() {
		if t.Failed() {
			b.screenshot("failure")
		}
	})
	return b
}

func (b *tab) open(address string) {
	b.Helper()
	// Leaving a notebook that has changed would raise a dialog.
	b.eval(`addEventListener('beforeunload', e => e.stopImmediatePropagation(), true)`)
	if b.firefox != nil {
		b.firefox.call("browsingContext.navigate", object{"context": b.firefox.context, "url": address, "wait": "complete"})
		return
	}
	check(b.T, b.page.Timeout(patience).Navigate(address))
}

func (b *tab) eval(expression string) string {
	b.Helper()
	if b.firefox != nil {
		return b.firefox.eval(`String((` + expression + `))`)
	}
	result, err := b.page.Timeout(patience).Eval(`() => String((` + expression + `))`)
	check(b.T, err)
	return result.Value.Str()
}

// await waits for a condition in JavaScript, and fails as soon as a cell does.
func (b *tab) await(what, condition string) {
	b.Helper()
	start := time.Now()
	for b.eval(`!!(`+condition+`)`) != "true" {
		if text := b.eval(`document.querySelector('[data-mime-type="application/vnd.jupyter.stderr"]')?.textContent ?? ''`); text != "" {
			b.Fatalf("waiting for %s, a cell reported:\n%s", what, text)
		}
		// Go's own time limit would skip the clean-up.
		if limit, ok := b.Deadline(); time.Since(start) > patience || ok && time.Until(limit) < 30*time.Second {
			b.Fatalf("gave up waiting for %s", what)
		}
		time.Sleep(50 * time.Millisecond)
	}
	if waited := time.Since(start); waited > time.Second {
		b.Logf("%s: %.0f s", what, waited.Seconds())
	}
}

func (b *tab) click(element string) {
	b.Helper()
	found, err := b.page.Timeout(patience).ElementByJS(rod.Eval(`() => ` + element + ` ?? null`))
	check(b.T, err)
	check(b.T, found.Click(proto.InputMouseButtonLeft, 1))
}

func (b *tab) focus(element string) {
	b.Helper()
	b.await("the focus", element+`.scrollIntoView({block: 'center'}), `+element+`.focus(), document.activeElement == `+element)
}

func (b *tab) choose(menu, item string) {
	b.Helper()
	b.click(withText(".lm-MenuBar-itemLabel", menu))
	b.click(withText(".lm-Menu-itemLabel", item))
}

func (b *tab) screenshotOf(element, name string) {
	b.eval(element + `.scrollIntoView({block: 'start'})`)
	b.screenshot(name)
}

func (b *tab) screenshot(name string) {
	if dir := os.Getenv("LAB_SCREENSHOTS"); dir != "" && b.page != nil {
		time.Sleep(time.Second) // for scrolling and fading to end
		png, err := b.page.Timeout(patience).Screenshot(false, nil)
		check(b.T, err)
		check(b.T, os.WriteFile(filepath.Join(dir, name+".png"), png, 0o600))
	}
}

// A panel is JavaScript for the element that holds one call of show.Sliders.
type panel string

// panelWith returns the panel that has a control with this label.
func panelWith(label string) panel {
	return panel(withText("[class^=movingmesh-sliders] label span", label) + `?.closest('[class^=movingmesh-sliders]')`)
}

func (p panel) find(selector string) string { return fmt.Sprintf(`%s?.querySelector(%q)`, p, selector) }
func (p panel) says(text string) string     { return fmt.Sprintf(`%s?.textContent.includes(%q)`, p, text) }

func (p panel) live() string { return p.says("The controls are live") }
func (p panel) button(text string) string {
	return fmt.Sprintf(`[...%s?.querySelectorAll('button') ?? []].find(e => e.textContent == %q && !e.hidden)`, p, text)
}

func (p panel) control(label string) string {
	return fmt.Sprintf(`[...%s?.querySelectorAll('label') ?? []].find(e => e.firstChild.textContent == %q)?.lastChild`, p, label)
}

// redraw acts, and waits for another picture in the same place.
func (b *tab) redraw(p panel, what string, act func()) {
	b.Helper()
	picture := p.find("img")
	b.eval(`window.before = ` + picture + `.src`)
	act()
	b.await("a new picture after "+what, picture+`.naturalWidth > 0 && `+picture+`.src != before && `+picture+`.style.opacity == 1`)
}

func (b *tab) press(p panel, label string, key input.Key) {
	b.Helper()
	b.focus(p.control(label))
	if b.firefox != nil {
		b.firefox.press(key)
		return
	}
	check(b.T, b.page.Keyboard.Type(key))
}

// move presses a key on a control, and waits for another picture.
func (b *tab) move(p panel, label string, key input.Key) {
	b.Helper()
	b.redraw(p, "moving "+label, func() { b.press(p, label, key) })
}

// write replaces the text in a box.
func (b *tab) write(p panel, label, text string) {
	b.Helper()
	b.focus(p.control(label))
	b.eval(p.control(label) + `.select()`)
	b.eval(fmt.Sprintf(`document.execCommand('insertText', false, %q)`, text))
}
