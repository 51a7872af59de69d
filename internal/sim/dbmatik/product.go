package dbmatik

import (
	"encoding/xml"
	"fmt"
	"maps"
	"slices"
	"strings"
)

// The Status of an upload.
const (
	uploadCreated = iota
	uploadUpdated
	uploadFailed
)

func productTag(name string) markup { return tag("Product", field("Name", name)) }

// Products returns each product's XML by name.
func (l *Line) Products() map[string]string {
	l.mu.Lock()
	defer l.mu.Unlock()
	files := map[string]string{}
	for name, root := range l.products {
		files[name] = productFile(root)
	}
	return files
}

// EditProduct changes a parameter at the panel. The path is dotted and starts
// below the root, as in "heatingUnit.SollwertZone1".
func (l *Line) EditProduct(name, path, value string) error {
	l.mu.Lock()
	defer l.mu.Unlock()
	if parameter := l.products[name].find(strings.Split(path, ".")...); parameter != nil {
		if i := slices.IndexFunc(parameter.Attrs, func(a xml.Attr) bool { return a.Name.Local == "Value" }); i >= 0 {
			parameter.Attrs[i].Value = value
			l.raise("ProductUpdated", productTag(name)+tag("Variable", field("Name", path)+field("Value", value)))
			return nil
		}
	}
	return fmt.Errorf("no product %q with a parameter %q", name, path)
}

func (l *Line) productNames() []string { return slices.Sorted(maps.Keys(l.products)) }

// inUse includes the default product, which the machine cannot do without.
func (l *Line) inUse(name string) bool {
	return name == l.selected || name == defaultProduct ||
		slices.ContainsFunc(l.lots, func(t *lot) bool { return t.Product == name })
}

func (l *Line) changeOver(name string) {
	l.selected = name
	l.raise("ProductSelected", productTag(name))
}

func (l *Line) getProducts(*node) (markup, code) {
	return tag("Products", each(l.productNames(), productTag)), success
}

func (l *Line) selectProduct(cmd *node) (markup, code) {
	name := cmd.text("Product", "Name")
	switch {
	case name == "":
		return "", unknownParameter
	case l.products[name] == nil:
		return productTag(name), noSuchProduct
	case l.tape.lot != nil:
		return productTag(name), notNow
	}
	l.changeOver(name)
	return productTag(name), success
}

func (l *Line) downloadProduct(cmd *node) (markup, code) {
	name := cmd.text("Product", "Name")
	if name == "" {
		return "", unknownParameter
	}
	file, result := "", noSuchProduct
	if root := l.products[name]; root != nil {
		file, result = productFile(root), success
		l.raise("ProductDownloaded", productTag(name))
	}
	return tag("Product", field("Name", name)+field("ProductXML", file)), result
}

func (l *Line) uploadProduct(cmd *node) (markup, code) {
	name, file := cmd.text("Product", "Name"), cmd.find("Product", "ProductXML")
	if name == "" || file == nil {
		return "", unknownParameter
	}
	status, result := uploadFailed, success
	switch root, err := parseProduct(file.text()); {
	case err != nil:
		result = badValue
	case name == l.selected && l.tape.lot != nil:
		result = notNow
	case l.products[name] != nil:
		l.products[name], status = root, uploadUpdated // the manual keeps ProductStored for new products
	default:
		l.products[name], status = root, uploadCreated
		l.raise("ProductStored", productTag(name))
	}
	return productTag(name) + number("Status", status), result
}

func (l *Line) renameProduct(cmd *node) (markup, code) {
	name, newName := cmd.text("Product", "Name"), cmd.text("Product", "NewName")
	switch {
	case name == "" || newName == "":
		return "", unknownParameter
	case l.inUse(name):
		return productTag(name), productInUse
	case l.products[name] == nil || l.products[newName] != nil:
		return productTag(name), badValue
	}
	l.products[newName] = l.products[name]
	delete(l.products, name)
	return productTag(name), success
}
