package web

import (
	"math"
	"net/url"
	"regexp"
	"strconv"
	"strings"

	"linewatch/internal/plant"
)

// input reads a posted form, and collects what cannot be read.
type input struct {
	url.Values
	machine   plant.Machine
	constants []plant.Parameter
	reel      plant.Reel // of a form that names a registered one
	file      string     // of a form that uploads one
	bad       plant.Invalid
}

func (in *input) text(field string) string { return strings.TrimSpace(in.Get(field)) }

func (in *input) required(field string) string {
	if in.text(field) == "" {
		in.bad.Add(field, "is needed")
	}
	return in.text(field)
}

func (in *input) whole(field string) int {
	n, err := strconv.ParseInt(in.text(field), 10, 32)
	if err != nil {
		in.bad.Add(field, "must be a whole number, in digits only")
	}
	return int(n)
}

// Three digits behind a mark could be thousands or a fraction, so they are refused.
var decimal = regexp.MustCompile(`^\d{1,6}([.,]\d{1,2})?$`)

// decimal reads a number with a decimal point or comma. An empty input is 0.
func (in *input) decimal(field string) float64 {
	text := in.text(field)
	if text != "" && !decimal.MatchString(text) {
		in.bad.Add(field, "must be a number from 0 to 999999, such as 5 or 2.5")
		return 0
	}
	value, _ := strconv.ParseFloat(strings.Replace(text, ",", ".", 1), 64)
	return value
}

// minutes reads a length of time, and returns it in seconds.
func (in *input) minutes(field string) int {
	if in.text(field) == "" {
		in.bad.Add(field, "must be a number from 0 to 999999, such as 5 or 2.5")
	}
	return int(math.Round(in.decimal(field) * 60))
}

var decimalComma = regexp.MustCompile(`^([+-]?\d+),(\d{1,2}|\d{4,})$`)

// number takes a decimal comma for a point, unless it could mark thousands.
func (in *input) number(field string) string {
	return decimalComma.ReplaceAllString(in.text(field), "$1.$2")
}

const parameterPrefix = "parameters."

// parameters reads inputs that are called as in the API.
func (in *input) parameters(all []plant.Parameter) map[string]string {
	values := map[string]string{}
	for _, p := range all {
		if values[p.Name] = in.text(parameterPrefix + p.Name); p.Type != plant.TextType {
			values[p.Name] = in.number(parameterPrefix + p.Name)
		}
	}
	return values
}
