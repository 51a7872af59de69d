package main

import (
	"bytes"
	"context"
	"fmt"
	"io"
	"net/http"
	"os"
	"path/filepath"
	"regexp"
	"strings"
	"sync"
	"testing"

	"linewatch/internal/app"
	"linewatch/internal/link/linktest"
)

// output is a command's standard output, readable while the command runs.
type output struct {
	mu   sync.Mutex
	text bytes.Buffer
}

func (o *output) Write(p []byte) (int, error) {
	o.mu.Lock()
	defer o.mu.Unlock()
	return o.text.Write(p)
}

func (o *output) String() string {
	o.mu.Lock()
	defer o.mu.Unlock()
	return o.text.String()
}

// await returns the first group of a pattern, once it has been printed.
func (o *output) await(t *testing.T, pattern string) string {
	t.Helper()
	re := regexp.MustCompile(pattern)
	linktest.Eventually(t, pattern, func() bool { return re.MatchString(o.String()) })
	return re.FindStringSubmatch(o.String())[1]
}

func execute(ctx context.Context, t *testing.T, out io.Writer, stdin string, args []string) error {
	t.Helper()
	root := rootCommand()
	root.SetArgs(args)
	root.SetIn(strings.NewReader(stdin))
	root.SetOut(out)
	root.SetErr(t.Output())
	return root.ExecuteContext(ctx)
}

// run returns what a command prints, and behind it its error.
func run(t *testing.T, stdin string, args ...string) string {
	t.Helper()
	out := new(output)
	if err := execute(t.Context(), t, out, stdin, args); err != nil {
		return out.String() + "error: " + err.Error()
	}
	return out.String()
}

// start runs a command until stop is called or the test ends.
func start(t *testing.T, args ...string) (out *output, stop func()) {
	t.Helper()
	ctx, cancel := context.WithCancel(context.Background())
	out, ended := new(output), make(chan error, 1)
	go func() { ended <- execute(ctx, t, out, "", args) }()
	stop = sync.OnceFunc(func() {
		cancel()
		if err := <-ended; err != nil {
			t.Errorf("%s: %v", args[0], err)
		}
	})
	t.Cleanup(stop)
	return out, stop
}

func expect(t *testing.T, got, want string) {
	t.Helper()
	if !strings.Contains(got, want) {
		t.Errorf("got %q, want %q in it", got, want)
	}
}

func fetch(t *testing.T, url, token, host string) string {
	t.Helper()
	request, _ := http.NewRequestWithContext(t.Context(), http.MethodGet, url, http.NoBody)
	request.Header.Set("Authorization", "Bearer "+strings.TrimSpace(token))
	request.Host = host
	response, err := http.DefaultClient.Do(request)
	if err != nil {
		t.Fatal(err)
	}
	defer response.Body.Close()
	body, _ := io.ReadAll(response.Body)
	return string(body)
}

func write(t *testing.T, path, text string) {
	t.Helper()
	if err := os.WriteFile(path, []byte(text), 0o600); err != nil {
		t.Fatal(err)
	}
}

func TestFromInitToAReplayedCapture(t *testing.T) {
	t.Chdir(t.TempDir())
	expect(t, run(t, "", "serve"), "write one with: linewatch init")
	expect(t, run(t, "", "init"), "Wrote linewatch.toml")
	expect(t, run(t, "", "init"), "exists already")
	expect(t, run(t, "", "check"), "is valid")

	address := linktest.FreeAddress(t)
	example, _ := os.ReadFile("linewatch.toml")
	write(t, "linewatch.toml", strings.NewReplacer("127.0.0.1:8080", "127.0.0.1:0", "127.0.0.1:30040", address).Replace(string(example)))
	expect(t, run(t, "", "check", "--connect"), "refused the connection")
	write(t, "capture.jsonl", `{"logged":"2026-03-04 05:06:07,000","dir":"server_to_host","payload":"MCSTATECHANGE\t9\t20260304050607\tL\tM\t1\t3\t11"}
{"logged":"2026-03-04 05:06:07,010","dir":"host_to_server","payload":"MCSTATECHANGE_ACK\t9\t0\tM\t1"}`)
	simulator, _ := start(t, "simulate", "nexim", "--listen", address, "--replay", "capture.jsonl")
	simulator.await(t, "(Waiting)")
	expect(t, run(t, "", "check", "--connect"), "ok    nxt (nexim)")

	early := run(t, "", "token", "add", "early", "--role", "viewer")
	server, stop := start(t, "serve")
	url := server.await(t, `at (http\S+)\n`)
	server.await(t, "(linewatch user add NAME --role admin --config linewatch.toml)")
	simulator.await(t, "(Compared 1 replies with the captured ones: 0 differ)")
	late := run(t, "", "token", "add", "late", "--role", "viewer")
	for _, token := range []string{early, late} {
		expect(t, fetch(t, url+"/api/v1/machines", token, ""), `"state":"maintenance"`)
	}
	expect(t, run(t, "", "token", "remove", "late")+fetch(t, url+"/api/v1/links", late, ""), "valid token")

	stop()
	expect(t, run(t, "", "demo", "--listen", "127.0.0.1:0", "--data", "data"), "holds data that the demo did not make")
}

func TestUsers(t *testing.T) {
	t.Chdir(t.TempDir())
	write(t, "linewatch.toml", "")
	expect(t, run(t, "long enough\r\n", "user", "add", "lead", "--role", "boss"), "role: must be viewer")
	expect(t, run(t, "", "user", "add", "lead", "--role", "engineer"), "password: must have 8")
	expect(t, run(t, "long enough\r\n", "user", "add", "lead", "--role", "engineer"), "Added lead as engineer.")
	expect(t, run(t, "", "user", "list"), "lead\tengineer\n")
	expect(t, run(t, "long enough", "user", "password", "other"), `there is no user called "other"`)
	expect(t, run(t, "", "simulate", "smema"), `unknown command "smema"`)
	expect(t, run(t, "", "version"), "linewatch ")
}

func TestTheDemoShowsAMovingLineOnLoopbackOnly(t *testing.T) {
	expect(t, run(t, "", "demo", "--listen", ":8080"), "only a loopback address")
	dir := t.TempDir()
	demo, _ := start(t, "demo", "--listen", "127.0.0.1:0", "--data", dir, "--speed", "20", "--history", "10m")
	url := demo.await(t, `at (http\S+)\n`)
	token := run(t, "", "token", "add", "test", "--role", "viewer", "--config", filepath.Join(dir, demoConfig))
	linktest.Eventually(t, "a measured cycle", func() bool {
		return regexp.MustCompile(`"cycle_seconds":\d`).MatchString(fetch(t, url+"/api/v1/machines", token, ""))
	})
	for _, protocol := range app.Protocols {
		live := regexp.MustCompile(`"protocol":"` + protocol.Name + `"[^}]*"connected":true[^}]*"received":[1-9]\d*,"unreadable":0`)
		linktest.Eventually(t, protocol.Name, func() bool { return live.MatchString(fetch(t, url+"/api/v1/links", token, "")) })
	}
	for _, role := range []string{"viewer", "supervisor", "engineer", "admin"} {
		expect(t, fetch(t, url+"/sign-in", "", ""), fmt.Sprintf(`name="role" value=%q`, role))
	}
	expect(t, fetch(t, url+"/sign-in", "", "other.test"), "only at a loopback address")
}

func TestANewToolNeedsAProfileAndNoCode(t *testing.T) {
	t.Chdir(t.TempDir())
	simulator, _ := start(t, "simulate", "gem", "--listen", "127.0.0.1:0", "--operator=false")
	link := fmt.Sprintf("listen = '127.0.0.1:0'\n[[line]]\nid = 'a'\n[[line.link]]\nid = 'new'\nprotocol = 'gem'\naddress = %q\n", simulator.await(t, `at (\S+)\n`))
	write(t, "linewatch.toml", link+"profile = 'generic'")
	expect(t, run(t, "", "check", "--connect"), "communicates, and is on-line")
	draft := run(t, "", "discover", "new")
	expect(t, draft, `{ id = 44, name = "GemEstabCommDelay", unit = "s", format = "U2", min = 1, max = 10000 }`)

	write(t, "tool.toml", strings.Replace(draft, `name = "TC01_PV"`, `name = "TC01_PV", trend = true`, 1))
	write(t, "linewatch.toml", link+"profile = 'tool.toml'")
	write(t, "alarms.csv", "Code;Text\n50001;Door\n")
	expect(t, run(t, "", "import", "alarms", "alarms.csv", "--link", "old"), `there is no link called "old"`)
	expect(t, run(t, "", "import", "alarms", "alarms.csv", "--link", "new"), "Imported 1 alarm texts.")
	token := run(t, "", "token", "add", "test", "--role", "viewer")
	server, _ := start(t, "serve")
	url := server.await(t, `at (http\S+)\n`)
	linktest.Eventually(t, "a value", func() bool {
		return strings.Contains(fetch(t, url+"/api/v1/machines/new.Tool/values", token, ""), "TC01_PV")
	})
	expect(t, fetch(t, url+"/api/v1/machines", token, ""), `"control":"remote"`)
	expect(t, fetch(t, url+"/catalogues?link=new", token, ""), "Door")
}
