package apptest

import (
	"context"
	"fmt"
	"os"
	"os/exec"
	"path/filepath"
	"strings"
	"sync"
	"testing"

	"github.com/chromedp/chromedp"

	"linewatch/internal/link/linktest"
	"linewatch/internal/plant"
)

// Missing skips a test that lacks a tool, and says which. In CI it fails the test.
func Missing(t *testing.T, what string) {
	t.Helper()
	if os.Getenv("CI") != "" {
		t.Fatal("in CI no test may skip: " + what)
	}
	t.Skip(what)
}

func findBrowser(t *testing.T) string {
	t.Helper()
	for _, name := range []string{os.Getenv("LINEWATCH_BROWSER"), "chromium", "chromium-browser", "google-chrome"} {
		if path, err := exec.LookPath(name); err == nil {
			return path
		}
	}
	Missing(t, "no browser: install chromium, or name one in LINEWATCH_BROWSER")
	return ""
}

// Browser is one tab. A script error or a breach of the content policy fails the test.
type Browser struct {
	t    *testing.T
	ctx  context.Context
	base string
}

// Browser starts a browser that is not signed in.
func (s *Server) Browser() *Browser {
	s.t.Helper()
	return NewBrowser(s.t, s.URL())
}

// NewBrowser is Browser for a server in another process.
func NewBrowser(t *testing.T, url string) *Browser {
	t.Helper()
	options := append(chromedp.DefaultExecAllocatorOptions[:], chromedp.ExecPath(findBrowser(t)), chromedp.DisableGPU,
		chromedp.WindowSize(1600, 1200), chromedp.WSURLReadTimeout(2*linktest.Patience),
		chromedp.Flag("disable-quic", true), chromedp.Flag("disable-component-update", true),
		chromedp.Flag("host-resolver-rules", "MAP * ~NOTFOUND, EXCLUDE 127.0.0.1"))
	if os.Geteuid() == 0 {
		options = append(options, chromedp.NoSandbox) // Chromium will not start as root without it
	}
	allocator, stopAllocator := chromedp.NewExecAllocator(context.Background(), options...)
	ctx, stop := chromedp.NewContext(allocator)
	var listening sync.WaitGroup
	t.Cleanup(func() {
		stop()
		stopAllocator()
		listening.Wait()
	})
	console := chromedp.Console(ctx)
	listening.Go(func() {
		for m, err := range console {
			if err != nil {
				return
			}
			if m.IsException() || m.Source == "security" {
				t.Errorf("browser console: %s", m.Text)
			}
		}
	})
	return &Browser{t, ctx, url}
}

// BrowserAs adds a user of a role, and signs in through the form on the way to a page.
func (s *Server) BrowserAs(role plant.Role, path string) *Browser {
	s.t.Helper()
	b := s.Browser()
	s.AddUser(role)
	b.do(chromedp.Navigate(b.base + path))
	b.Type("[name=name]", string(role))
	b.Type("[name=password]", Password)
	b.Click("button.primary")
	b.WaitLive()
	return b
}

func (b *Browser) do(steps ...chromedp.Action[chromedp.Void]) {
	b.t.Helper()
	ctx, cancel := context.WithTimeout(b.ctx, linktest.Patience)
	defer cancel()
	if err := chromedp.Do(ctx, steps...); err != nil {
		b.t.Fatalf("%v\nthe page says:\n%s", err, b.Text("body"))
	}
}

// Open goes to a page and waits for its socket.
func (b *Browser) Open(path string) {
	b.t.Helper()
	b.do(chromedp.Navigate(b.base + path))
	b.WaitLive()
}

// WaitLive waits until the page's socket is open.
func (b *Browser) WaitLive() {
	b.t.Helper()
	b.WaitFor(`document.getElementById("socket")?._htmx?.ws?.connection?.socket?.readyState === 1`)
}

// Click clicks with the mouse.
func (b *Browser) Click(selector string) {
	b.t.Helper()
	b.do(chromedp.Click(chromedp.CSS(selector)))
}

// DoubleClick clicks twice, faster than any server answers.
func (b *Browser) DoubleClick(selector string) {
	b.t.Helper()
	b.WaitFor(fmt.Sprintf(`(e => e && (e.click(), e.click(), true))(document.querySelector(%q))`, selector))
}

// Type types into an input, behind what it holds.
func (b *Browser) Type(selector, text string) {
	b.t.Helper()
	b.do(chromedp.SendKeys(chromedp.CSS(selector), text))
}

// Fill replaces the value of an input or a list.
func (b *Browser) Fill(selector, value string) {
	b.t.Helper()
	b.WaitFor(fmt.Sprintf(`(e => e && (e.value = %q, e.value === %[1]q))(document.querySelector(%q))`, value, selector))
}

// Eval returns the value of a script as text, or "" while the page is between two documents.
func (b *Browser) Eval(script string) string {
	ctx, cancel := context.WithTimeout(b.ctx, linktest.Patience)
	defer cancel()
	text, _ := chromedp.Run(ctx, chromedp.Evaluate[string]("String("+script+")"))
	return text
}

// Text returns what a person reads in an element. A region has no box of its own.
func (b *Browser) Text(selector string) string {
	return b.Eval(fmt.Sprintf(`(e => e && (e.checkVisibility() || e.firstElementChild?.checkVisibility()) ? e.innerText : "")(document.querySelector(%q))`, selector))
}

// WaitFor waits until a script is true.
func (b *Browser) WaitFor(script string) {
	b.t.Helper()
	b.wait(script, func() bool { return b.Eval(script) == "true" })
}

// WaitText waits until an element shows some text.
func (b *Browser) WaitText(selector, text string) {
	b.t.Helper()
	b.wait(fmt.Sprintf("%q in %s", text, selector), func() bool { return strings.Contains(b.Text(selector), text) })
}

func (b *Browser) wait(what string, done func() bool) {
	b.t.Helper()
	succeeded := false
	defer func() {
		if !succeeded {
			b.t.Logf("the page says:\n%s", b.Text("body"))
		}
	}()
	linktest.Eventually(b.t, what, done)
	succeeded = true
}

// Choose puts a file with this content into a file input.
func (b *Browser) Choose(selector, fileName, content string) {
	b.t.Helper()
	path := filepath.Join(b.t.TempDir(), fileName)
	if err := os.WriteFile(path, []byte(content), 0o600); err != nil {
		b.t.Fatal(err)
	}
	b.do(chromedp.SetUploadFiles(chromedp.CSS(selector), []string{path}))
}

// Confirm reviews a command form, checks the words of its confirmation, and sends it.
func (b *Browser) Confirm(form, words string) {
	b.t.Helper()
	b.WaitFor(fmt.Sprintf(`document.querySelector("%s .primary")?.disabled === false`, form))
	b.Click(form + " .primary")
	b.WaitText(form+" .confirm", words)
	b.Click(form + " .confirm .danger")
}
