package console

import (
	"context"
	"encoding/json"
	"fmt"
	"net/url"
	"strings"
	"testing"

	"github.com/chromedp/cdproto/input"
	"github.com/chromedp/chromedp"

	"example.com/ambit/internal/demo"
)

// prelude is in scope of each script. With a dialog open, a person can reach only that.
const prelude = `
	const front = [...document.querySelectorAll('dialog[open]')].at(-1) ?? document;
	const all = (selector) => [...front.querySelectorAll(selector)].filter((e) => e.checkVisibility());
	const idle = !document.querySelector('[aria-busy], .loading');
	const named = (selector, name) => all(selector).find((e) => (e.ariaLabel ?? e.innerText.split('\n')[0]).trim() === name);
`

const clickable = "button, summary, a, label.check, .tree-name, [role=option]"

// tab is one person's browser tab. Its methods wait for what they need, and end the test if it never comes.
type tab struct {
	t   *testing.T
	ctx context.Context
}

func newTab(t *testing.T) tab {
	t.Helper()
	setUp(t)
	ctx, closeTab := chromedp.NewContext(shared.browser, chromedp.WithNewBrowserContext())
	messages := chromedp.Console(ctx)
	done := make(chan struct{})
	go func() {
		defer close(done)
		for m, err := range messages {
			if err != nil {
				return
			}
			// The browser also logs each refusal by the API, which the console handles.
			refusal := m.Source == "network" && strings.Contains(m.URL, "/api/v1/") && strings.Contains(m.Text, "status of 4")
			// It asks for this only on pages that are not the console's.
			noIcon := m.Source == "network" && strings.HasSuffix(m.URL, "/favicon.ico")
			if !refusal && !noIcon && m.Type != "debug" {
				t.Errorf("the browser reports %s: %s (%s:%d)", m.Type, m.Text, m.URL, m.Line+1)
			}
		}
	}()
	t.Cleanup(func() {
		closeTab()
		<-done
	})
	b := tab{t, ctx}
	b.do(chromedp.EmulateViewport(1360, 860), chromedp.Navigate(shared.url))
	return b
}

func loggedOn(t *testing.T, name string) tab {
	t.Helper()
	b := newTab(t)
	b.logOn(name, demo.Password)
	b.sees("h1", "Welcome")
	return b
}

func run[T any](b tab, action chromedp.Action[T]) T {
	b.t.Helper()
	ctx, cancel := context.WithTimeout(b.ctx, 2*patience)
	defer cancel()
	result, err := chromedp.Run(ctx, action)
	if err != nil {
		b.t.Fatal(err)
	}
	return result
}

func (b tab) do(steps ...chromedp.Action[chromedp.Void]) {
	b.t.Helper()
	run(b, chromedp.Steps(steps...))
}

// script formats JavaScript, with each argument as a literal.
func script(format string, args ...string) string {
	literals := make([]any, len(args))
	for i, arg := range args {
		literals[i], _ = json.Marshal(arg)
	}
	return fmt.Sprintf(format, literals...)
}

// await returns the first truthy value of an expression.
func await[T any](b tab, expression string) T {
	b.t.Helper()
	return run(b, chromedp.Evaluate[T](fmt.Sprintf(`(async () => {
		for (const end = Date.now() + %d; Date.now() < end; await new Promise(requestAnimationFrame)) {
			%s
			const value = %s;
			if (value) return value;
		}
		throw new Error('never true: ' + %s + '\nThe page has:\n' + document.body.innerText);
	})()`, patience.Milliseconds(), prelude, expression, script("%s", expression)), chromedp.EvalAwaitPromise))
}

func (b tab) until(format string, args ...string) {
	b.t.Helper()
	await[bool](b, "Boolean("+script(format, args...)+")")
}

// sees waits for a visible element that holds the text.
func (b tab) sees(selector, text string) {
	b.t.Helper()
	b.until(`idle && [...document.querySelectorAll(%s)].some((e) => e.checkVisibility() && e.textContent.includes(%s))`, selector, text)
}

// texts returns the text of each visible element, once the page has loaded.
func (b tab) texts(selector string) []string {
	b.t.Helper()
	return await[[]string](b, script(`idle && all(%s).map((e) => e.textContent)`, selector))
}

// click uses the mouse, so it fails on an element that something covers.
func (b tab) click(names ...string) {
	b.t.Helper()
	for _, name := range names {
		at := await[[2]float64](b, script(`idle && ((e) => {
			if (!e) return null;
			e.scrollIntoView({block: 'nearest'});
			const box = e.getClientRects()[0], at = [box.x + box.width / 2, box.y + box.height / 2];
			return e.contains(document.elementFromPoint(...at)) && at;
		})(named('[role=option], .menu[open] .button, .topbar summary', %[2]s) ?? named('main :is(' + %[1]s + ')', %[2]s) ?? named(%[1]s, %[2]s))`, clickable, name))
		b.do(chromedp.MouseClickXY(at[0], at[1]))
	}
}

// fill types over fields, given as pairs of label and text.
func (b tab) fill(pairs ...string) {
	b.t.Helper()
	for i := 0; i < len(pairs); i += 2 {
		b.until(`idle && ((e) => e && (e.focus(), e.select(), true))(named('label', %[1]s)?.control ?? named('input', %[1]s))`, pairs[i])
		if _, err := chromedp.Call(b.ctx, input.InsertText, input.InsertTextParams{Text: pairs[i+1]}); err != nil {
			b.t.Fatal(err)
		}
	}
}

func (b tab) choose(label, value string) {
	b.t.Helper()
	b.until(`idle && ((e) => e && (e.value = %[2]s, e.dispatchEvent(new Event('change')), e.value))(named('label', %[1]s)?.control ?? named('select', %[1]s))`, label, value)
}

func (b tab) press(keys string) {
	b.t.Helper()
	b.do(chromedp.KeyEvent(keys))
}

// open follows a link to a page, with pairs of parameter and value.
func (b tab) open(page string, pairs ...string) {
	b.t.Helper()
	query := url.Values{}
	for i := 0; i < len(pairs); i += 2 {
		query.Set(pairs[i], pairs[i+1])
	}
	run(b, chromedp.Evaluate[bool](script(`new Promise((done) => {
		addEventListener('hashchange', () => done(true), {once: true});
		if (location.hash === %[1]s) dispatchEvent(new Event('hashchange'));
		else location.hash = %[1]s;
	})`, "#/"+page+"?"+query.Encode()), chromedp.EvalAwaitPromise))
	b.until("idle")
}

func (b tab) logOn(name, password string) {
	b.t.Helper()
	b.fill("Account", name, "Password", password)
	b.click("Log on")
}

// done waits for the toast that ends an action, and dismisses it.
func (b tab) done(text string) {
	b.t.Helper()
	b.sees(".toast", text)
	b.until(`front === document && [...document.querySelectorAll('.toast button')].map((e) => e.click())`)
}
