package dbmatik

import (
	"cmp"
	"errors"
	"fmt"
	"regexp"
	"slices"
	"strings"
	"unicode/utf8"

	"golang.org/x/text/encoding/htmlindex"

	"linewatch/internal/charset"
	"linewatch/internal/plant"
)

var products = plant.RecipeFormat{
	Family: "dbmatik", NameLength: maxName,
	Document: &plant.DocumentFormat{Extension: ".xml", Decode: decodeProduct, Settings: productSettings},
}

var (
	declaration = regexp.MustCompile(`^\s*<\?xml\s[^>]*\?>`)
	declared    = regexp.MustCompile(`encoding\s*=\s*["']([^"']+)`)
)

// decodeProduct believes the bytes before the declaration, which editors leave
// as it was. The declaration goes, since it would no longer be true; its lines stay.
func decodeProduct(file []byte, encoding string) (string, error) {
	text := string(charset.Unmark(file))
	if !utf8.ValidString(text) {
		var err error
		if text, err = decodeLegacy(text, encoding); err != nil {
			return "", err
		}
	}
	if len(text) > maxFile {
		return "", fmt.Errorf("is larger than %d MiB", maxFile>>20)
	}
	head := declaration.FindString(text)
	if text = strings.TrimRight(text[len(head):], "\x00\x1A"); head != "" {
		text = strings.Repeat("\n", strings.Count(head, "\n")) + `<?xml version="1.0"?>` + text
	}
	if strings.TrimSpace(text) == "" {
		return "", errors.New("is empty")
	}
	return text, nil
}

// decodeLegacy takes a file that is not UTF-8 for Latin-1 unless it is told
// otherwise, or unless the file is UTF-8 but for some damage.
func decodeLegacy(raw, encoding string) (string, error) {
	if found := declared.FindStringSubmatch(declaration.FindString(raw)); found != nil {
		encoding = cmp.Or(encoding, found[1])
	}
	unicodeInPart := strings.ContainsFunc(raw, func(r rune) bool { return r >= utf8.RuneSelf && r != utf8.RuneError })
	if encoding == "" || name("UTF-8|UTF-16").is(encoding) {
		encoding = map[bool]string{true: "utf-8", false: "windows-1252"}[unicodeInPart]
	}
	set, err := htmlindex.Get(encoding)
	if err != nil {
		return "", fmt.Errorf("its encoding %.40q is not known; save it as UTF-8", encoding)
	}
	text, _ := set.NewDecoder().String(raw) // bad bytes become U+FFFD
	if before, _, bad := strings.Cut(text, string(utf8.RuneError)); bad {
		return "", fmt.Errorf("line %d is not %s; mend it, or choose the file's encoding", 1+strings.Count(before, "\n"), encoding)
	}
	return text, nil
}

// maxSettingsSize bounds the names of a product's parameters, each of which repeats its path.
const maxSettingsSize = 8 << 20

// productSettings names each parameter by its path below the root. They are
// sorted, since the machine merges its files in an order of its own.
func productSettings(body string) ([]plant.Setting, error) {
	root, err := parse(body, func(start, end string) bool { return start == end })
	if err != nil {
		return nil, err
	}
	settings, size := []plant.Setting{{Name: "(root)", Value: root.name}}, 0
	var walk func(n *node, path string)
	walk = func(n *node, path string) {
		if size += len(path) * (1 + len(n.attributes)); size > maxSettingsSize {
			return
		}
		for _, a := range n.attributes {
			if attribute := fullName(a.Name); attribute == value.String() && n.text == "" && n != root {
				settings = append(settings, plant.Setting{Name: path, Value: a.Value})
			} else {
				settings = append(settings, plant.Setting{Name: path + "@" + attribute, Value: a.Value})
			}
		}
		if n.text != "" || len(n.attributes)+len(n.children) == 0 {
			settings = append(settings, plant.Setting{Name: cmp.Or(path, "(text)"), Value: n.text})
		}
		seen := map[string]int{}
		for _, c := range n.children {
			step := strings.ReplaceAll(c.name, ".", `\.`)
			if seen[c.name]++; seen[c.name] > 1 {
				step += fmt.Sprintf("[%d]", seen[c.name])
			}
			walk(c, strings.TrimPrefix(path+"."+step, "."))
		}
	}
	if walk(root, ""); size > maxSettingsSize {
		return nil, errors.New("it has too many parameters, or their paths are too long")
	}
	slices.SortStableFunc(settings, func(a, b plant.Setting) int { return strings.Compare(a.Name, b.Name) })
	return settings, nil
}

func (d *driver) productElement(recipe plant.Recipe) markup {
	body := escape(recipe.Body)
	if d.inlineProducts { // it has been parsed, so it is one whole element
		body = markup(declaration.ReplaceAllString(recipe.Body, ""))
	}
	return group(product, field(productName, recipe.Name), group(productXML, body))
}

// readProduct reads a DownloadProductResponse, whose document is text or inline.
func readProduct(response *node) (plant.Recipe, error) {
	recipe, err := products.SettleAny(productOf(response), nil, response.within(product).get(productXML))
	if err != nil {
		return recipe, fmt.Errorf("the product cannot be read: %w", err)
	}
	return recipe, nil
}

// productOf returns the name of the product that an element holds.
func productOf(n *node) string {
	if p := n.child(product); p != nil {
		return cmp.Or(p.get(productName), p.text)
	}
	return cmp.Or(n.get(looseProduct), n.get(product))
}
