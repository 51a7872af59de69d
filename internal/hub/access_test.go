package hub_test

import (
	"crypto/ecdsa"
	"crypto/elliptic"
	"crypto/rand"
	"crypto/x509"
	"encoding/pem"
	"fmt"
	"net"
	"net/http"
	"os"
	"path/filepath"
	"strings"
	"testing"
	"time"

	"github.com/nats-io/jwt/v2"
	"github.com/nats-io/nkeys"

	"linewatch/internal/app/apptest"
	"linewatch/internal/broker"
	"linewatch/internal/plant"
)

// selfSigned writes a certificate for loopback, which is its own authority, and its key.
func selfSigned(t *testing.T) (cert, key string) {
	private := must(ecdsa.GenerateKey(elliptic.P256(), rand.Reader))
	template := &x509.Certificate{NotAfter: time.Now().Add(time.Hour), IPAddresses: []net.IP{net.IPv4(127, 0, 0, 1)}, IsCA: true, BasicConstraintsValid: true}
	write := func(kind string, der []byte) string {
		path := filepath.Join(t.TempDir(), "file.pem")
		if err := os.WriteFile(path, pem.EncodeToMemory(&pem.Block{Type: kind, Bytes: der}), 0o600); err != nil {
			t.Fatal(err)
		}
		return path
	}
	return write("CERTIFICATE", must(x509.CreateCertificate(rand.Reader, template, template, private.Public(), private))), write("PRIVATE KEY", must(x509.MarshalPKCS8PrivateKey(private)))
}

// The accounts are those of the manual, read from it.
func TestTLSAndTheManualsAccounts(t *testing.T) {
	cert, key := selfSigned(t)
	_, accounts, _ := strings.Cut(string(must(os.ReadFile("../../docs/sites.md"))), "\nauthorization {")
	accounts, _, _ = strings.Cut(accounts, "```")
	c := newCompany(t, 1, "", fmt.Sprintf("tls { cert_file: %q, key_file: %q, ca_file: %[1]q, verify: true }\nauthorization {%[3]s", cert, key, accounts))
	c.start()
	files := fmt.Sprintf("tls_ca = %q\ntls_cert = %[1]q\ntls_key = %q\n", cert, key)
	c.keys = files + "user = 'hub'\npassword = 'change-this-too'"
	hub := c.hub()
	c.keys = files + "user = 'north'\npassword = 'a-wrong-secret'"
	site := c.site("north")
	site.SetUp()
	awaitText(t, site.Server, "/system", "Down", "uthorization")
	if body := site.Do(plant.Admin, http.MethodGet, "/system", "").Body; strings.Contains(body, "a-wrong-secret") {
		t.Error("the page shows the password")
	}
	site.Reconfigure("a-wrong-secret", "change-this")
	awaitEqual(t, hub, site.Server, "north", plant.Period{})

	c.keys = files + "user = 'north'\npassword = 'change-this'"
	awaitText(t, apptest.Start(t, c.uplink("south")), "/system", "Down", "Permissions Violation")

	settings := broker.Settings{Client: "hub", URL: c.URL(), User: "hub", Password: "change-this-too", Cert: cert, Key: key}
	if _, err := settings.Probe(t.Context()); err == nil || !strings.Contains(err.Error(), "certificate") {
		t.Errorf("an unknown authority gives %v", err)
	}
	settings.CA = cert
	if found, err := settings.Probe(t.Context()); err != nil || !strings.Contains(found, "Replicas: 1") {
		t.Errorf("%s: %v", found, err)
	}
}

// operated makes what nsc would: a broker's settings for an operator with one account, and the file of a user of that.
func operated(t *testing.T) (settings, credentials string) {
	operator, system, account, user := must(nkeys.CreateOperator()), must(nkeys.CreateAccount()), must(nkeys.CreateAccount()), must(nkeys.CreateUser())
	systemID, accountID := must(system.PublicKey()), must(account.PublicKey())
	claims := jwt.NewAccountClaims(accountID)
	claims.Limits.JetStreamLimits = jwt.JetStreamLimits{DiskStorage: jwt.NoLimit, Streams: jwt.NoLimit, Consumer: jwt.NoLimit}
	credentials = filepath.Join(t.TempDir(), "user.creds")
	text := must(jwt.FormatUserConfig(must(jwt.NewUserClaims(must(user.PublicKey())).Encode(account)), must(user.Seed())))
	if err := os.WriteFile(credentials, text, 0o600); err != nil {
		t.Fatal(err)
	}
	return fmt.Sprintf("operator: %q\nsystem_account: %s\nresolver: MEMORY\nresolver_preload { %[2]s: %q, %s: %q }",
		must(jwt.NewOperatorClaims(must(operator.PublicKey())).Encode(operator)),
		systemID, must(jwt.NewAccountClaims(systemID).Encode(operator)), accountID, must(claims.Encode(operator))), credentials
}

func TestATokenOrACredentialsFileOpensTheBroker(t *testing.T) {
	settings, credentials := operated(t)
	for name, way := range map[string]struct{ broker, keys string }{
		"token":       {"authorization { token: a-secret }", "token = 'a-secret'"},
		"credentials": {settings, fmt.Sprintf("credentials = %q", credentials)},
	} {
		t.Run(name, func(t *testing.T) {
			c := newCompany(t, 1, "", way.broker)
			c.start()
			awaitText(t, c.site("stranger").Server, "/system", "Down", "uthorization")
			c.keys = way.keys
			site := c.site("north")
			site.SetUp()
			awaitEqual(t, c.hub(), site.Server, "north", plant.Period{})
		})
	}
}
