package linktest

import (
	"fmt"
	"reflect"
	"strings"
	"time"

	"linewatch/internal/plant"
)

// Spell gives an event's type and every value in it that is not zero, for table tests. A true flag
// is its name. Times, and what every event of a link has alike or a test cannot know, are left out.
func Spell(e plant.Event) string {
	v := reflect.ValueOf(e)
	return strings.Join(append([]string{v.Type().Name()}, words(v, "")...), " ")
}

func words(v reflect.Value, label string) (all []string) {
	switch {
	case v.IsZero() || v.Type() == reflect.TypeFor[time.Time]() || label == "Machine" || label == "Family" || label == "Ticket" || label == "Body":
	case v.Kind() == reflect.Pointer:
		return []string{fmt.Sprint(label, "=", v.Elem())}
	case v.Kind() == reflect.Bool:
		return []string{label}
	case v.Kind() == reflect.Struct:
		for i := range v.NumField() {
			all = append(all, words(v.Field(i), v.Type().Field(i).Name)...)
		}
	case v.Kind() == reflect.Slice:
		for i := range v.Len() {
			all = append(all, "["+strings.Join(words(v.Index(i), ""), " ")+"]")
		}
	default:
		return []string{fmt.Sprint(v)}
	}
	return all
}
