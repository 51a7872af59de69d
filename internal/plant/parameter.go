package plant

import (
	"errors"
	"fmt"
	"maps"
	"regexp"
	"slices"
	"strconv"
	"strings"
)

// ParameterType is what a Parameter takes.
type ParameterType string

// The types. A number is written with a decimal point and no exponent.
const (
	TextType    ParameterType = "text"
	NumberType  ParameterType = "number"
	IntegerType ParameterType = "integer"
)

// Parameter is one input of a command, a recipe or a machine's constants.
type Parameter struct {
	Name     string
	Label    string
	Unit     string
	Type     ParameterType
	Min, Max *float64
	AtLeast  string   // an earlier parameter that this one must not be below
	Length   int      // the most characters of a text; 0 for no limit
	Choices  []Choice // if any, the only values allowed
	Default  string   // what a form starts with
	Optional bool
	Recipe   bool // it names a recipe on the machine
}

// Choice is a value with its words.
type Choice struct{ Value, Label string }

// Setting is a parameter's value.
type Setting struct {
	Name  string `json:"name"`
	Value string `json:"value"`
}

// FormatNumber writes a number in the one form in which settings are compared.
func FormatNumber(n float64) string { return strconv.FormatFloat(n+0, 'f', -1, 64) } // +0 turns -0 into 0

// Range says in words what a number may be, or "" if it has no limits.
func (p Parameter) Range() string {
	switch {
	case p.Min != nil && p.Max != nil:
		return strings.TrimSpace(FormatNumber(*p.Min) + " to " + FormatNumber(*p.Max) + " " + p.Unit)
	case p.Min != nil:
		return strings.TrimSpace("at least " + FormatNumber(*p.Min) + " " + p.Unit)
	case p.Max != nil:
		return strings.TrimSpace("at most " + FormatNumber(*p.Max) + " " + p.Unit)
	default:
		return ""
	}
}

var plainNumber = regexp.MustCompile(`^[+-]?(\d{1,15}(\.\d{0,15})?|\.\d{1,15})$`)

// Check returns a value in its usual form, or why it is refused.
func (p Parameter) Check(value string) (string, error) {
	if value = strings.TrimSpace(value); value == "" {
		return "", errors.New("is needed")
	}
	if p.Type == NumberType || p.Type == IntegerType {
		n, _ := strconv.ParseFloat(value, 64)
		switch {
		case !plainNumber.MatchString(value):
			return "", fmt.Errorf("%.40q is not a number such as 150 or 150.5", value)
		case p.Type == IntegerType && n != float64(int64(n)):
			return "", fmt.Errorf("%s is not a whole number", value)
		case p.Min != nil && n < *p.Min, p.Max != nil && n > *p.Max:
			return "", fmt.Errorf("%s is outside its limits: %s", value, p.Range())
		}
		value = FormatNumber(n)
	}
	switch {
	case p.Length > 0 && len([]rune(value)) > p.Length:
		return "", fmt.Errorf("is longer than %d characters", p.Length)
	case len(p.Choices) > 0 && !slices.ContainsFunc(p.Choices, func(c Choice) bool { return c.Value == value }):
		return "", fmt.Errorf("%.40q is not one of its choices", value)
	}
	return value, nil
}

// Settle checks values against parameters, and returns them in the parameters'
// order. The error is an Invalid whose fields are prefix and a parameter's name.
func Settle(prefix string, parameters []Parameter, values map[string]string) ([]Setting, error) {
	var bad Invalid
	var settings []Setting
	numbers := map[string]float64{}
	for _, p := range parameters {
		if p.Optional && strings.TrimSpace(values[p.Name]) == "" {
			continue
		}
		value, err := p.Check(values[p.Name])
		if err != nil {
			bad.Add(prefix+p.Name, "%v", err)
			continue
		}
		numbers[p.Name], _ = strconv.ParseFloat(value, 64)
		if floor, known := numbers[p.AtLeast]; known && numbers[p.Name] < floor {
			bad.Add(prefix+p.Name, "%s is below %s, which is %s", value, p.AtLeast, FormatNumber(floor))
		}
		settings = append(settings, Setting{p.Name, value})
	}
	for _, name := range slices.Sorted(maps.Keys(values)) {
		if !slices.ContainsFunc(parameters, func(p Parameter) bool { return p.Name == name }) {
			bad.Add(fmt.Sprintf("%s%.60s", prefix, name), "is not known to this machine")
		}
	}
	return settings, bad.Err()
}

// Values is the reverse of Settle.
func Values(settings []Setting) map[string]string {
	values := make(map[string]string, len(settings))
	for _, s := range settings {
		values[s.Name] = s.Value
	}
	return values
}

// spellValues lists values by name, for a confirmation.
func spellValues(values map[string]string) string {
	var parts []string
	for _, name := range slices.Sorted(maps.Keys(values)) {
		parts = append(parts, name+" = "+values[name])
	}
	return strings.Join(parts, ", ")
}
