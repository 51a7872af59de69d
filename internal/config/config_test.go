package config_test

import (
	"path/filepath"
	"regexp"
	"strings"
	"testing"
	"time"

	"golang.org/x/text/encoding/unicode"

	"linewatch/internal/app"
	"linewatch/internal/config"
)

const oneLink = `[[line]]
id = "a"
name = "Linie Süd"
[[line.link]]
id = "nxt"
protocol = "nexim"
address = "127.0.0.1:30040"
`

const night = "[[shift]]\nname = 'N'\nstart = '22:00'\nend = '06:00'\n"

func parse(text string) (config.Config, error) {
	return config.Parse(filepath.Join("site", "lw.toml"), []byte(text), app.Protocols)
}

func TestTheExampleShowsTheDefaults(t *testing.T) {
	uncommented := regexp.MustCompile(`(?m)^( *)# (\w+ +=|\[)`).ReplaceAllString(string(config.Example), "$1$2")
	for _, text := range []string{oneLink, string(config.Example), uncommented} {
		c, err := parse(text)
		if err != nil || c.Listen != "127.0.0.1:8080" || c.Data != filepath.Join("site", "data") || c.StoreTimeout != 3*time.Second || c.MissLimit != 0.01 {
			t.Errorf("%+v, %v", c, err)
		}
	}
}

func TestAFileAsEditorsSaveIt(t *testing.T) {
	utf16, _ := unicode.UTF16(unicode.LittleEndian, unicode.UseBOM).NewEncoder().String(oneLink)
	bare, _ := unicode.UTF16(unicode.BigEndian, unicode.IgnoreBOM).NewEncoder().String(oneLink)
	for _, text := range []string{"\uFEFF" + oneLink, strings.ReplaceAll(oneLink, "\n", "\r\n"), strings.ReplaceAll(oneLink, "\n", "\r"), utf16, bare} {
		if c, err := parse(text); err != nil || c.Layout[0].Name != "Linie Süd" {
			t.Errorf("%q: %v", text, err)
		}
	}
}

func TestAMistakeNamesFileLineAndKey(t *testing.T) {
	second := strings.NewReplacer(`"a"`, `"b"`, `"nxt"`, `"two"`, "30040", "30041").Replace(oneLink)
	for text, want := range map[string]string{
		"lisen = 'x'":                     "lw.toml:1: lisen: unknown key; known here: backup, data, ",
		"\nlisten = 8080":                 `lw.toml:2: listen: must be text in "quotes"`,
		"listen = 'localhost'":            `lw.toml:1: listen: "localhost" is not "host:port"`,
		"timezone = 'Mars/Olympus'":       `lw.toml:1: timezone: "Mars/Olympus" is not a time zone`,
		"timezone = UTC":                  `lw.toml:1: timezone: `,
		`data = "C:\Linewatch"`:           `'single quotes'`,
		"store_timeout = '3'":             "lw.toml:1: store_timeout: must be a time with its unit",
		"miss_limit_percent = nan":        "lw.toml:1: miss_limit_percent: must be from 0 to 100",
		"\n\n[line]\nid = 'a'":            "lw.toml:3: line: must be a list of tables, each under [[line]]",
		"\n[[line]]\nname = 'x'":          "lw.toml:2: line.id: is needed",
		"[[line]]\nid = 'a b'":            `lw.toml:2: line.id: "a b" must be`,
		"# \xfc\n":                        "lw.toml:1: this line is not UTF-8",
		oneLink + second + "adress = 'x'": "lw.toml:15: line.link.adress: unknown key",
		night + "[[shift]]\nname = 'E'\nstart = '05:30'\nend = '14:00'":   `lw.toml:7: shift.start: shift "E" overlaps shift "N"`,
		night + "breaks = ['05:45-06:15']":                                `lw.toml:5: shift.breaks: "05:45-06:15" is not within shift "N"`,
		night + "days = ['mo']":                                           `lw.toml:5: shift.days: "mo" is not a day`,
		night + "lines = ['x']":                                           `lw.toml:5: shift.lines: there is no line called "x"`,
		"[uplink]\nurl = 'nats://127.0.0.1'":                              "uplink.site: is needed",
		"[uplink]\nsite = 'a.b'":                                          `lw.toml:2: uplink.site: "a.b" must be`,
		"[uplink]\nsite = 'a'\nurl = '127.0.0.1:4222'":                    `lw.toml:3: uplink.url: must be like "nats://`,
		"[uplink]\npublic_url = 'javascript:alert(1)'":                    "lw.toml:2: uplink.public_url: ",
		"[uplink]\nreplicas = 7":                                          "lw.toml:2: uplink.replicas: must be",
		"[hub]":                                                           "hub.url: is needed",
		"[hub]\ntls_cert = 'a.pem'":                                       "lw.toml:2: hub.tls_cert: and tls_key go together",
		"[hub]\nurl = 'nats://127.0.0.1'\n" + oneLink:                     "line: belongs to a site",
		"holidays = ['25.12.']":                                           `lw.toml:1: holidays: "25.12." is not a date`,
		"[[webhook]]\nurl = 'ftp://x'":                                    "lw.toml:2: webhook.url: must start with http",
		oneLink + "address = 'x'":                                         "lw.toml:8: address: ",
		oneLink + "encoding = 'ebcdic'":                                   `lw.toml:8: line.link.encoding: "ebcdic" is not one of utf-8,`,
		oneLink + "verify = 'maybe'":                                      "lw.toml:8: line.link.verify: ",
		oneLink + "skip_events = ['NOSUCH']":                              "lw.toml:8: line.link.skip_events: ",
		oneLink + oneLink:                                                 `lw.toml:12: line.link.id: another link is already called "nxt"`,
		strings.Repeat("#", 1<<20+1):                                      "larger than 1048576 bytes",
		oneLink + "[[line.link]]\nid = 'b'\nprotocol = 'smema'\nport = 1": `lw.toml:10: line.link.protocol: "smema" is not one of nexim`,
		oneLink + "[[line.link]]\nid = 'b'\nprotocol = 'nexim'":           "lw.toml:8: line.link.address: is needed",
		oneLink + strings.Replace(second, "30041", "30040", 1):            `link "nxt" already uses 127.0.0.1:30040`,
		oneLink + "[[line.machine]]\nlink = 'x'\nname = 'M'":              `lw.toml:9: line.machine.link: there is no link called "x"`,
		oneLink + "[[line]]\nid = 'b'\nmachine = [\n{link='nxt',name='M'},\n{link='nxt',name='M'}]": `lw.toml:12: line.machine.name: line "b" already claims "M"`,
	} {
		if _, err := parse(text); err == nil || !strings.Contains(err.Error(), want) {
			t.Errorf("%.300q\ngot  %v\nwant %s", text, err, want)
		}
	}
}

func FuzzParse(f *testing.F) {
	f.Add(string(config.Example))
	f.Add(oneLink + "machines = ['A']\n[[line.machine]]\nlink = 'nxt'\nname = 'A'")
	f.Fuzz(func(t *testing.T, text string) {
		c, err := parse(text)
		if err != nil && !strings.Contains(err.Error(), "lw.toml:") {
			t.Fatalf("the error does not name the file: %v", err)
		}
		for _, l := range c.Links {
			if err == nil && l.Driver == nil {
				t.Fatalf("link %q has no driver", l.ID)
			}
		}
	})
}
