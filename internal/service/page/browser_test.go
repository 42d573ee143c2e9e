package page_test

import (
	"context"
	"fmt"
	"os"
	"os/exec"
	"path/filepath"
	"strings"
	"sync"
	"testing"
	"time"

	cdpbrowser "github.com/chromedp/cdproto/browser"
	"github.com/chromedp/cdproto/emulation"
	cdpinput "github.com/chromedp/cdproto/input"
	"github.com/chromedp/chromedp"
	"github.com/chromedp/chromedp/kb"

	"github.com/gtpipe/gtpipe/internal/testkit/apitest"
)

// startBrowser starts headless Chromium, or skips the test.
func startBrowser(t testing.TB) context.Context {
	path, err := exec.LookPath("chromium")
	if err != nil && os.Getenv("GTPIPE_REQUIRE_BROWSER") == "1" {
		t.Fatal(err)
	} else if err != nil {
		t.Skip("chromium is not on the PATH")
	}
	options := append(chromedp.DefaultExecAllocatorOptions[:], chromedp.ExecPath(path), chromedp.DisableGPU, chromedp.WindowSize(1200, 900),
		chromedp.Flag("disable-quic", true), chromedp.Flag("disable-component-update", true), chromedp.Flag("no-sandbox", os.Geteuid() == 0))
	allocator, stopAllocator := chromedp.NewExecAllocator(context.Background(), options...)
	t.Cleanup(stopAllocator)
	browser, stop := chromedp.NewContext(allocator)
	t.Cleanup(stop)
	if err := chromedp.Do(browser); err != nil {
		t.Fatal(err)
	}
	return browser
}

// tab works a page as someone with only a keyboard does: it finds controls by
// their words, focuses them and presses keys.
type tab struct {
	testing.TB
	ctx context.Context
}

// openTab fails the test if a script throws, or if the page breaks its own policy.
func openTab(browser context.Context, t testing.TB, url string) tab {
	ctx, closeTab := chromedp.NewContext(browser)
	messages := chromedp.Console(ctx)
	var reading sync.WaitGroup
	reading.Go(func() {
		for m, err := range messages {
			if err == nil && (m.Type == chromedp.ConsoleException || strings.Contains(m.Text, "Policy") && strings.Contains(m.URL, "/page/")) {
				t.Errorf("%s:%d: %s", m.URL, m.Line+1, m.Text)
			}
		}
	})
	t.Cleanup(func() { closeTab(); reading.Wait() })
	p := tab{t, ctx}
	p.do(chromedp.Navigate(url))
	return p
}

func (p tab) do(actions ...chromedp.Action[chromedp.Void]) {
	p.Helper()
	if err := chromedp.Do(p.ctx, actions...); err != nil {
		p.Fatal(err)
	}
}

func evaluate[T any](p tab, expression string) T {
	p.Helper()
	value, err := chromedp.Run(p.ctx, chromedp.Evaluate[T](expression, chromedp.EvalAwaitPromise))
	if err != nil {
		p.Fatalf("%s: %v", expression, err)
	}
	return value
}

// shown is the page's visible text, with single spaces.
const shown = `document.body.innerText.replace(/\s+/g, ' ')`

// until waits for a condition, also across a reload. Its deadline only keeps a broken test from hanging.
func (p tab) until(condition string) {
	p.Helper()
	for deadline := time.Now().Add(time.Minute); ; time.Sleep(25 * time.Millisecond) {
		holds, err := chromedp.Run(p.ctx, chromedp.Evaluate[bool]("!!("+condition+")"))
		if holds {
			return
		} else if time.Now().After(deadline) {
			p.Fatalf("gave up waiting for %s (%v); the page shows: %s", condition, err, evaluate[string](p, shown))
		}
	}
}

// loaded holds while no part of the page waits for an answer of the daemon.
// A busy button that a dialog covers waits for the user instead.
// A dialog that is closed but still in the page has yet to hand the focus back, which would take the focus from a test's next control.
const loaded = `document.querySelector('main > :not(noscript)') && !document.querySelector('dialog:not([open])') && [...document.querySelectorAll('[aria-busy]')].every(part =>
	part.matches('button') && ` + topDialog + `?.contains(part) === false)`

const topDialog = `[...document.querySelectorAll('dialog[open]')].at(-1)`

func (p tab) sees(texts ...string) {
	p.Helper()
	for _, text := range texts {
		p.until(fmt.Sprintf("%s.includes(%q)", shown, text))
	}
}

func (p tab) lacks(texts ...string) {
	p.Helper()
	p.until(loaded)
	all := evaluate[string](p, shown)
	for _, text := range texts {
		if strings.Contains(all, text) {
			p.Errorf("the page shows %q: %s", text, all)
		}
	}
}

// focus goes to the first control that the tab key can reach whose name begins with some words.
func (p tab) focus(words string) {
	p.Helper()
	p.until(fmt.Sprintf(`%s && [...document.querySelectorAll('a[href], button, summary, input, select')].some(control =>
		(control.ariaLabel ?? (control.labels?.[0] ?? control).textContent).startsWith(%q) &&
		control.tabIndex >= 0 && (control.focus(), document.activeElement === control))`, loaded, words))
}

// keys also lets the page begin on any change of address, unless it is reloading.
func (p tab) keys(keys string) {
	p.Helper()
	p.do(chromedp.KeyEvent(keys))
	_, _ = chromedp.Run(p.ctx, chromedp.Evaluate[bool](`new Promise(resolve => setTimeout(resolve, 10, true))`, chromedp.EvalAwaitPromise))
}

func (p tab) press(words string) { p.Helper(); p.focus(words); p.keys(kb.Enter) }

// pressInDialog is press for a button whose name others on the page begin with.
func (p tab) pressInDialog(name string) {
	p.Helper()
	p.until(fmt.Sprintf(`[...%s.querySelectorAll('button')].some(button => button.textContent === %q && (button.focus(), true))`, topDialog, name))
	p.keys(kb.Enter)
}

// asks waits until the dialog on top has some texts.
func (p tab) asks(texts ...string) {
	p.Helper()
	for _, text := range texts {
		p.until(fmt.Sprintf(`%s.innerText.replace(/\s+/g, ' ').includes(%q)`, topDialog, text))
	}
}

// saveChange accepts the preview of a write, which must have some texts.
func (p tab) saveChange(texts ...string) {
	p.Helper()
	p.asks(append(texts, "Save this change?")...)
	p.pressInDialog("Save change")
	p.until(`!document.querySelector('dialog:not(.remarks)')`)
}

// fillDate sets a date, which each locale would have typed in another order.
func (p tab) fillDate(label, date string) {
	p.Helper()
	p.focus(label)
	evaluate[string](p, fmt.Sprintf(`document.activeElement.value = %q`, date))
}

func (p tab) tick(words string) { p.Helper(); p.focus(words); p.keys(" ") }

// fill types over what a field holds.
func (p tab) fill(label, text string) {
	p.Helper()
	p.focus(label)
	p.do(chromedp.Evaluate[chromedp.Void](`document.activeElement.select?.()`))
	p.keys(text)
}

// drop drags files, given as name and content in turn, onto the page.
func (p tab) drop(files ...string) {
	p.Helper()
	p.until(loaded)
	data := &cdpinput.DragData{Items: []*cdpinput.DragDataItem{}, DragOperationsMask: 1}
	for i := 0; i < len(files); i += 2 {
		path := filepath.Join(p.TempDir(), files[i])
		if err := os.WriteFile(path, []byte(files[i+1]), 0o600); err != nil {
			p.Fatal(err)
		}
		data.Files = append(data.Files, path)
	}
	for _, step := range []cdpinput.DispatchDragEventType{cdpinput.DispatchDragEventTypeDragEnter, cdpinput.DispatchDragEventTypeDragOver, cdpinput.DispatchDragEventTypeDrop} {
		if _, err := chromedp.Call(p.ctx, cdpinput.DispatchDragEvent, cdpinput.DispatchDragEventParams{Type: step, X: 5, Y: 200, Data: data}); err != nil {
			p.Fatal(err)
		}
	}
}

// allowDownloads returns the folder that downloads go to from now on.
func (p tab) allowDownloads() string {
	p.Helper()
	allow := cdpbrowser.SetDownloadBehaviorParams{Behavior: cdpbrowser.SetDownloadBehaviorBehaviorAllow, DownloadPath: p.TempDir()}
	if _, err := chromedp.CallBrowser(p.ctx, cdpbrowser.SetDownloadBehavior, allow); err != nil {
		p.Fatal(err)
	}
	return allow.DownloadPath
}

// downloaded waits for a file in the folder of downloads.
func (p tab) downloaded(dir, name string) string {
	p.Helper()
	var content []byte
	apitest.Eventually(p, name+" is downloaded", func() bool {
		content, _ = os.ReadFile(filepath.Join(dir, name))
		return len(content) > 0
	})
	return string(content)
}

// look checks that nothing sticks out of a narrow screen, and that every control has a name.
func (p tab) look(name string) {
	p.Helper()
	const width = 360
	p.until(loaded)
	p.photograph(name)
	p.do(chromedp.EmulateViewport(width, 740))
	if wide := evaluate[int](p, `document.documentElement.scrollWidth`); wide > width {
		p.Errorf("the page is %d pixels wide on a screen of %d: %s", wide, width, evaluate[string](p, shown))
	}
	if nameless := evaluate[[]string](p, `[...document.querySelectorAll('a, button, input, select')]
		.filter(control => !(control.ariaLabel ?? (control.labels?.[0] ?? control).textContent).trim()).map(control => control.outerHTML)`); len(nameless) > 0 {
		p.Errorf("controls without a name: %q", nameless)
	}
	p.photograph(name + "-phone")
	p.do(chromedp.EmulateViewport(1200, 900))
}

// printing runs a check on the page as it is laid out for paper.
func (p tab) printing(check func()) {
	p.Helper()
	use := func(media string) {
		if _, err := chromedp.Call(p.ctx, emulation.SetEmulatedMedia, emulation.SetEmulatedMediaParams{Media: media}); err != nil {
			p.Fatal(err)
		}
	}
	use("print")
	check()
	p.photograph("printed")
	use("screen")
}

// photograph saves the page in the folder GTPIPE_SCREENSHOTS, if that is set.
func (p tab) photograph(name string) {
	p.Helper()
	dir := os.Getenv("GTPIPE_SCREENSHOTS")
	if dir == "" {
		return
	}
	p.until(loaded + ` && !document.querySelector('#toast *')`)
	picture, err := chromedp.Run(p.ctx, chromedp.FullScreenshot(100))
	if err == nil {
		err = os.WriteFile(filepath.Join(dir, name+".png"), picture, 0o600)
	}
	if err != nil {
		p.Fatal(err)
	}
}
