package charset

import "testing"

func TestEncodings(t *testing.T) {
	for _, c := range []struct{ name, raw, text, lacks string }{
		{"UTF8", "\xe6\xba\xab", "溫", "\xff"},
		{"Shift_JIS", "\x95\x5c", "表", "한"},
		{"Big5", "\xb7\xc5\xab\xd7", "溫度", "한"},
		{"GBK", "\xce\xc2\xb6\xc8", "温度", "한"},
		{"Windows-1252", "\x80\xfc", "€ü", "溫"},
	} {
		set, err := Lookup(c.name)
		raw, encodeErr := set.Encode(c.text)
		if err != nil || encodeErr != nil || raw != c.raw || set.Decode(c.raw) != c.text {
			t.Errorf("%s: %q, %q, %v, %v", c.name, raw, set.Decode(c.raw), err, encodeErr)
		}
		if _, err := set.Encode(c.lacks); err == nil {
			t.Errorf("%s encoded %q", c.name, c.lacks)
		}
	}
	if got := (Charset{}).Decode("a\x95\x95"); got != "a\uFFFD\uFFFD" {
		t.Errorf("bad bytes became %q", got)
	}
}
