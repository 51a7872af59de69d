package web_test

import (
	"crypto/ed25519"
	"crypto/rand"
	"crypto/tls"
	"crypto/x509"
	"encoding/pem"
	"fmt"
	"io"
	"net"
	"net/http"
	"net/http/httptest"
	"net/http/httputil"
	"net/url"
	"os"
	"path/filepath"
	"strings"
	"testing"
	"time"

	"nhooyr.io/websocket"

	"linewatch/internal/app/apptest"
	"linewatch/internal/plant"
)

// visitor is a browser of the kind that sends Origin and no Sec-Fetch-Site, so that the host's name matters.
type visitor struct {
	t         *testing.T
	site      string
	transport http.RoundTripper
	header    http.Header
}

func visit(t *testing.T, site string, transport http.RoundTripper) visitor {
	return visitor{t, site, transport, http.Header{"Origin": {site}, "Content-Type": {"application/x-www-form-urlencoded"}}}
}

func (v visitor) post(path, form string) apptest.Response {
	v.t.Helper()
	request, err := http.NewRequestWithContext(v.t.Context(), post, v.site+path, strings.NewReader(form))
	if err != nil {
		v.t.Fatal(err)
	}
	request.Header = v.header.Clone()
	response, err := v.transport.RoundTrip(request)
	if err != nil {
		v.t.Fatal(err)
	}
	defer response.Body.Close()
	body, _ := io.ReadAll(response.Body)
	return apptest.Response{Status: response.StatusCode, Header: response.Header, Body: string(body)}
}

func (v visitor) watch() error {
	_, err := watch(v.t, v.site+"/live/alarms", &websocket.DialOptions{HTTPClient: &http.Client{Transport: v.transport}, HTTPHeader: v.header})
	return err
}

// workSecurely signs in as the admin over HTTPS, posts a form and opens a socket.
func (v visitor) workSecurely() {
	v.t.Helper()
	r := v.post("/sign-in", "name=admin&password="+url.QueryEscape(apptest.Password))
	cookie, err := http.ParseSetCookie(r.Header.Get("Set-Cookie"))
	if err != nil || !cookie.Secure || r.Header.Get("Location") != "/" {
		v.t.Fatalf("sign-in: status %d, header %v", r.Status, r.Header)
	}
	v.header.Set("Cookie", cookie.Name+"="+cookie.Value)
	if r := v.post("/access/tokens/add", "name=hall&role=viewer"); !strings.Contains(r.Body, v.site+"/wall?token=") {
		v.t.Errorf("status %d, and no wall at %s in\n%s", r.Status, v.site, r.Body)
	}
	if err := v.watch(); err != nil {
		v.t.Errorf("socket: %v", err)
	}
}

// issue returns a certificate and its key, and a client that trusts no other.
func issue(t *testing.T) (cert, key *pem.Block, client *http.Transport) {
	t.Helper()
	public, private, _ := ed25519.GenerateKey(nil)
	template := &x509.Certificate{IPAddresses: []net.IP{net.IPv4(127, 0, 0, 1)}, NotAfter: time.Now().Add(time.Hour)}
	signed, err := x509.CreateCertificate(rand.Reader, template, template, public, private)
	if err != nil {
		t.Fatal(err)
	}
	secret, _ := x509.MarshalPKCS8PrivateKey(private)
	cert, key = &pem.Block{Type: "CERTIFICATE", Bytes: signed}, &pem.Block{Type: "PRIVATE KEY", Bytes: secret}
	roots := x509.NewCertPool()
	roots.AppendCertsFromPEM(pem.EncodeToMemory(cert))
	return cert, key, &http.Transport{TLSClientConfig: &tls.Config{RootCAs: roots}, DisableKeepAlives: true}
}

func TestTLSFollowsARenewal(t *testing.T) {
	dir, changed := t.TempDir(), time.Now()
	install := func(name string, block *pem.Block) string {
		path := filepath.Join(dir, name)
		if err := os.WriteFile(path, pem.EncodeToMemory(block), 0o600); err != nil {
			t.Fatal(err)
		}
		changed = changed.Add(time.Minute) // a file system's clock may be coarse
		if err := os.Chtimes(path, changed, changed); err != nil {
			t.Fatal(err)
		}
		return path
	}
	cert, key, trustsOld := issue(t)
	s := apptest.Start(t, fmt.Sprintf("tls_cert = %q\ntls_key = %q", install("cert.pem", cert), install("key.pem", key)))
	s.AddUser(plant.Admin)
	before := visit(t, s.URL(), trustsOld)
	before.workSecurely()

	cert, key, trustsNew := issue(t)
	after := visitor{t, s.URL(), trustsNew, before.header}
	install("cert.pem", cert)
	if err := before.watch(); err != nil {
		t.Errorf("while the key does not fit yet: %v", err)
	}
	install("key.pem", key)
	if err := after.watch(); err != nil {
		t.Errorf("after the renewal: %v", err)
	}
}

// proxy ends TLS and rewrites Host. All of a test's browsers have one address, so each names its own in a header.
func proxy(t *testing.T, s *apptest.Server) *httptest.Server {
	t.Helper()
	target, err := url.Parse(s.URL())
	if err != nil {
		t.Fatal(err)
	}
	front := httptest.NewTLSServer(&httputil.ReverseProxy{
		Transport: &http.Transport{DisableKeepAlives: true},
		Rewrite: func(r *httputil.ProxyRequest) {
			r.SetURL(target)
			r.SetXForwarded()
			if browser := r.In.Header.Get("Browser"); browser != "" {
				r.Out.Header["X-Forwarded-For"] = append(r.In.Header.Values("X-Forwarded-For"), browser)
			}
		},
	})
	t.Cleanup(front.Close)
	return front
}

const trustProxy = `trusted_proxies = ["127.0.0.1"]`

func TestFormsAndSocketsWorkBehindATrustedProxy(t *testing.T) {
	s := apptest.Start(t, trustProxy)
	s.AddUser(plant.Admin)
	front := proxy(t, s)
	v := visit(t, front.URL, front.Client().Transport)
	v.workSecurely()

	v.header.Set("Origin", "https://other.test")
	if status, err := v.post("/sign-out", "").Status, v.watch(); status != http.StatusForbidden || !strings.Contains(fmt.Sprint(err), "403") {
		t.Errorf("from another origin: form %d, socket %v", status, err)
	}
}

func TestTheHostThatAnUntrustedProxyForwardsIsNotBelieved(t *testing.T) {
	s := apptest.Start(t, "")
	front := proxy(t, s)
	v := visit(t, front.URL, front.Client().Transport)
	v.header.Set("Authorization", "Bearer "+s.Tokens[plant.Viewer])
	if status, err := v.post("/sign-out", "").Status, v.watch(); status != http.StatusForbidden || !strings.Contains(fmt.Sprint(err), "403") {
		t.Errorf("form %d, socket %v", status, err)
	}
}

func TestSignInsAreThrottledByTheForwardedAddressOnlyOfATrustedProxy(t *testing.T) {
	for _, c := range []struct {
		name, keys, guesser, neighbour string
		want                           int // for the neighbour
	}{
		{"trusted", trustProxy, "127.0.0.2", "127.0.0.3", http.StatusUnauthorized},
		{"trusted, and it adds the port", trustProxy, "127.0.0.2:50001", "127.0.0.3:50002", http.StatusUnauthorized},
		{"untrusted", "", "127.0.0.2", "127.0.0.3", http.StatusTooManyRequests},
	} {
		t.Run(c.name, func(t *testing.T) {
			front := proxy(t, apptest.Start(t, c.keys))
			guess := func(browser, claimed string) int {
				v := visit(t, front.URL, front.Client().Transport)
				v.header.Set("Sec-Fetch-Site", "same-origin")
				v.header.Set("Browser", browser)
				v.header.Set("X-Forwarded-For", claimed)
				return v.post("/sign-in", "name=lead&password=guess").Status
			}
			for i := range 5 {
				if status := guess(c.guesser, fmt.Sprint("127.0.1.", i)); status != http.StatusUnauthorized {
					t.Fatalf("guess %d: status %d", i+1, status)
				}
			}
			if status := guess(c.guesser, "127.0.1.9"); status != http.StatusTooManyRequests {
				t.Errorf("the sixth guess, under another made-up address: status %d", status)
			}
			if status := guess(c.neighbour, "127.0.0.2"); status != c.want {
				t.Errorf("the neighbour: status %d, want %d", status, c.want)
			}
		})
	}
}
