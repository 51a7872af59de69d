package dbmatik

import (
	"cmp"
	"errors"
	"fmt"
	"slices"
	"strings"

	"linewatch/internal/charset"
	"linewatch/internal/plant"
)

var products = plant.RecipeFormat{
	Family: "dbmatik", NameLength: maxName,
	Document: &plant.DocumentFormat{Extension: ".xml", Decode: decodeProduct, Settings: productSettings},
}

func decodeProduct(file []byte, encoding string) (string, error) {
	text, err := charset.XML(file, encoding)
	switch {
	case err != nil:
		return "", err
	case len(text) > maxFile:
		return "", fmt.Errorf("is larger than %d MiB", maxFile>>20)
	case strings.TrimSpace(text) == "":
		return "", errors.New("is empty")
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
		body = markup(strings.TrimPrefix(recipe.Body, charset.PlainDeclaration))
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
