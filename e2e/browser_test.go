//go:build e2e

package e2e

import (
	"context"
	"encoding/json"
	"fmt"
	"math"
	"os"
	"path/filepath"
	"regexp"
	"slices"
	"strconv"
	"strings"
	"sync"
	"testing"

	cdpbrowser "github.com/chromedp/cdproto/browser"
	"github.com/chromedp/cdproto/emulation"
	"github.com/chromedp/cdproto/log"
	"github.com/chromedp/cdproto/network"
	"github.com/chromedp/cdproto/runtime"
	"github.com/chromedp/chromedp"

	"github.com/meritcast/meritcast/internal/launch/browser"
	"github.com/meritcast/meritcast/internal/testkit"
)

// tab is the dashboard of one server in a browser. Whatever goes to the console, or to another origin, fails the test.
type tab struct {
	server
	ctx       context.Context
	downloads string

	mutex    sync.Mutex
	faults   []string
	requests []string // As in "GET /v1/regions".
}

func (s server) browse() *tab {
	ctx, stop, err := browser.Start(context.Background())
	if err != nil {
		s.t.Fatal(err)
	}
	s.t.Cleanup(stop)
	p := &tab{server: s, ctx: ctx, downloads: s.t.TempDir()}
	if err := chromedp.Listen(ctx, p.hear); err != nil {
		s.t.Fatal(err)
	}
	// No region is in this zone.
	testkit.Must(chromedp.Call(ctx, emulation.SetTimezoneOverride, emulation.SetTimezoneOverrideParams{TimezoneID: "America/Los_Angeles"}))(s.t)
	testkit.Must(chromedp.CallBrowser(ctx, cdpbrowser.SetDownloadBehavior, cdpbrowser.SetDownloadBehaviorParams{Behavior: "allow", DownloadPath: p.downloads}))(s.t)
	return p
}

func (p *tab) hear(event any) {
	p.mutex.Lock()
	defer p.mutex.Unlock()
	switch e := event.(type) {
	case *runtime.EventExceptionThrown:
		p.faults = append(p.faults, e.ExceptionDetails.Text+" "+e.ExceptionDetails.Exception.Description)
	case *runtime.EventConsoleAPICalled:
		p.faults = append(p.faults, fmt.Sprintf("console.%s: %s%s", e.Type, e.Args[0].Description, e.Args[0].Value))
	case *log.EventEntryAdded:
		// Failed requests and breaches of the content security policy come this way.
		if e.Entry.Level == "error" || e.Entry.Level == "warning" {
			p.faults = append(p.faults, e.Entry.Text+" "+e.Entry.URL)
		}
	case *network.EventRequestWillBeSent:
		path, own := strings.CutPrefix(e.Request.URL, p.URL+"/")
		// The browser's own controls draw their icons from data: addresses.
		if !own && !strings.HasPrefix(path, "data:image/") && path != "about:blank" {
			p.faults = append(p.faults, "a request for "+path)
		}
		p.requests = append(p.requests, e.Request.Method+" /"+path)
	}
}

// step runs a part of a test, which may provoke only the console's messages that have one of the expected texts.
func (p *tab) step(name string, work func(), expected ...string) {
	outer := p.t
	defer func() { p.t = outer }()
	outer.Run(name, func(t *testing.T) {
		p.t = t
		defer func() {
			if t.Failed() {
				t.Logf("at %s:\n%.3000s", p.eval("location.href"), p.text("body"))
			}
			p.mutex.Lock()
			defer p.mutex.Unlock()
			for _, fault := range p.faults {
				if !slices.ContainsFunc(expected, func(text string) bool { return strings.Contains(fault, text) }) {
					t.Error(fault)
				}
			}
			p.faults, p.requests = nil, nil
		}()
		work()
	})
}

// sent counts this step's requests that start with prefix.
func (p *tab) sent(prefix string) int {
	p.mutex.Lock()
	defer p.mutex.Unlock()
	return len(slices.DeleteFunc(slices.Clone(p.requests), func(request string) bool { return !strings.HasPrefix(request, prefix) }))
}

func (p *tab) act(actions ...chromedp.Action[chromedp.Void]) {
	p.t.Helper()
	ctx, cancel := context.WithTimeout(p.ctx, testkit.Patience)
	defer cancel()
	if err := chromedp.Do(ctx, actions...); err != nil {
		p.t.Fatal(err)
	}
}

// eval returns an expression's value as text.
func (p *tab) eval(format string, args ...any) string {
	p.t.Helper()
	return testkit.Must(chromedp.Run(p.ctx, chromedp.Evaluate[string]("String("+fmt.Sprintf(format, args...)+")")))(p.t)
}

func (p *tab) text(selector string) string {
	p.t.Helper()
	return p.eval(`[...document.querySelectorAll(%q)].map((element) => element.innerText).join("\n")`, selector)
}

func (p *tab) await(selector, text string) {
	p.t.Helper()
	testkit.Eventually(p.t, fmt.Sprintf("%q in %s", text, selector), func() bool { return strings.Contains(p.text(selector), text) })
}

// settle waits for the page to be drawn.
func (p *tab) settle() {
	p.t.Helper()
	state := func() string { return p.eval(`document.getElementById("stage").dataset.state`) }
	if testkit.Eventually(p.t, "the page", func() bool { return state() != "loading" }); state() != "ready" {
		p.t.Fatalf("the page's state is %s", state())
	}
}

// visit loads the page afresh, as someone who was sent its link would.
func (p *tab) visit(address string) {
	p.t.Helper()
	p.act(chromedp.Navigate("about:blank"), chromedp.Navigate(p.URL+"/#/"+address))
}

func (p *tab) open(address string) {
	p.t.Helper()
	p.visit(address)
	p.settle()
}

// move follows a link within the page, which is quicker than loading it.
func (p *tab) move(address string) {
	p.t.Helper()
	p.eval(`[(document.getElementById("stage").dataset.state = "loading"), (location.hash = %q)]`, "/"+address)
	p.settle()
}

func (p *tab) click(selector string) {
	p.t.Helper()
	p.act(chromedp.Click(chromedp.CSS(selector)))
}

// set changes a control as choosing, or typing and leaving it, would.
func (p *tab) set(id, value string) {
	p.t.Helper()
	p.eval(`Object.assign(document.getElementById(%q), {value: %q}).dispatchEvent(new Event("change", {bubbles: true}))`, id, value)
}

func (p *tab) tile(label string) string {
	p.t.Helper()
	return p.eval(`[...document.querySelectorAll(".tile")].find((tile) => tile.firstChild.textContent.startsWith(%q))?.children[1].textContent`, label)
}

// row returns the cells of the first row whose heading starts with name, in a table that is opened if it is a chart's.
func (p *tab) row(table, name string) []string {
	p.t.Helper()
	p.eval(`document.getElementById(%q)?.setAttribute("open", "")`, "chart-"+table+"-table")
	p.await("#table-"+table+" tbody th", name)
	return strings.Split(p.eval(`[...[...document.querySelectorAll(%q)].find((row) => row.innerText.startsWith(%q)).cells].map((cell) => cell.innerText).join("|")`, "#table-"+table+" tbody tr", name), "|")
}

var figure = regexp.MustCompile(`[\d,]+(?:\.(\d+))?`)

// shows fails unless text is want, to the digits that it has.
func (p *tab) shows(text string, want float64) {
	p.t.Helper()
	parts := figure.FindStringSubmatch(text)
	if parts == nil {
		p.t.Fatalf("%q is no figure; want %v", text, want)
	}
	got, _ := strconv.ParseFloat(strings.ReplaceAll(parts[0], ",", ""), 64)
	if strings.HasPrefix(text, "−") {
		got = -got
	}
	if strings.HasSuffix(text, "%") {
		want *= 100
	}
	if strings.HasPrefix(text, "<") && want > 0 && want < got {
		return
	}
	if !(math.Abs(got-want) <= 0.5001*math.Pow10(-len(parts[1]))) {
		p.t.Errorf("the page shows %q, and the API gives %v", text, want)
	}
}

// csv downloads the first CSV.
func (p *tab) csv() string {
	p.t.Helper()
	p.click("#csv-0")
	var names []string
	testkit.Eventually(p.t, "the download", func() bool {
		names, _ = filepath.Glob(filepath.Join(p.downloads, "*"))
		return len(names) == 1 && filepath.Ext(names[0]) == ".csv"
	})
	defer os.Remove(names[0])
	return string(testkit.Must(os.ReadFile(names[0]))(p.t))
}

// curl returns the first command.
func (p *tab) curl() string {
	p.t.Helper()
	p.click("#curl")
	p.await("dialog pre", "curl")
	defer p.click("dialog .buttons button")
	return p.eval(`document.querySelector("dialog pre").textContent`)
}

func decode[T any](t *testing.T, text string) (value T) {
	t.Helper()
	if err := json.Unmarshal([]byte(text), &value); err != nil {
		t.Fatalf("%v in %.300s", err, text)
	}
	return value
}
