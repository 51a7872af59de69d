package gem

import (
	"errors"
	"fmt"
	"math"
	"slices"
	"strconv"
	"strings"

	"github.com/arloliu/go-secs/v2/secs2"

	"linewatch/internal/charset"
	"linewatch/internal/plant"
)

// Limits on a message's body. The library's items take hundreds of bytes for
// two on the wire, so they are counted before any is built.
const (
	MaxDepth = 16
	MaxItems = 50_000 // a vector counts once for every 8 of its values
)

// item is a SECS-II item that reads liberally: what is absent reads as empty,
// and a number as a number whatever its format.
type item struct{ secs secs2.Item }

// decodeBody returns the one item in a body.
func decodeBody(body []byte) (item, error) {
	if len(body) == 0 {
		return item{}, nil
	}
	if err := guard(body); err != nil {
		return item{}, err
	}
	decoded, err := secs2.Decode(body)
	if err != nil {
		return item{}, fmt.Errorf("its body is not SECS-II: %w", err)
	}
	return item{decoded}, nil
}

// guard walks the item headers of a body without building anything.
func guard(body []byte) error {
	const list, text, binary = 0o00, 0o20, 0o10
	errShort := errors.New("its body ends in the middle of an item")
	open, items := make([]int, 1, MaxDepth+2), 0
	for open[0] = 1; len(open) > 0; {
		if last := len(open) - 1; open[last] == 0 {
			open = open[:last]
			continue
		}
		open[len(open)-1]--
		if len(body) == 0 || len(body) <= int(body[0]&3) {
			return errShort
		}
		format, length := body[0]>>2, 0
		for _, b := range body[1 : 1+body[0]&3] {
			length = length<<8 | int(b)
		}
		body = body[1+body[0]&3:]
		items++
		switch {
		case format == list && length > MaxItems:
			items = length
		case format == list:
			open = append(open, length)
		case length > len(body):
			return errShort
		default:
			if body = body[length:]; format != text && format != binary {
				items += length / 8
			}
		}
		if len(open) > MaxDepth+1 {
			return fmt.Errorf("its lists are nested more than %d deep", MaxDepth)
		} else if items > MaxItems {
			return fmt.Errorf("it has more than %d items", MaxItems)
		}
	}
	return nil
}

func (i item) isList() bool { return i.secs != nil && i.secs.IsList() }

// list returns a list's items, and a vector's numbers as items.
func (i item) list() (all []item) {
	switch {
	case i.secs == nil:
	case i.secs.IsList():
		for child := range i.secs.Items() {
			all = append(all, item{child})
		}
	default:
		for n := range i.secs.Uints() {
			all = append(all, item{secs2.U8(n)})
		}
		for n := range i.secs.Ints() {
			all = append(all, item{secs2.I8(n)})
		}
	}
	return all
}

func (i item) at(n int) item {
	if !i.isList() || n >= i.secs.Size() {
		return item{}
	}
	child, _ := i.secs.ItemAt(n)
	return item{child}
}

// raw returns the bytes of a text item, and whether it is one.
func (i item) raw() (text string, ok bool) {
	switch {
	case i.secs == nil:
		return "", false
	case i.secs.IsASCII():
		text, _ = i.secs.ToASCII()
	case i.secs.IsJIS8():
		text, _ = i.secs.ToJIS8()
	case i.secs.IsLocalizedStr():
		text, _ = i.secs.ToLocalizedStr()
	default:
		return "", false
	}
	return text, true
}

// text returns any item as text, trimmed. Several values are joined by spaces.
func (i item) text(c charset.Charset) string {
	if raw, ok := i.raw(); ok || i.secs == nil {
		return strings.Trim(c.Decode(raw), " \x00")
	}
	var parts []string
	for child := range i.secs.Items() {
		parts = append(parts, item{child}.text(c))
	}
	for n := range i.secs.Uints() {
		parts = append(parts, strconv.FormatUint(n, 10))
	}
	for n := range i.secs.Ints() {
		parts = append(parts, strconv.FormatInt(n, 10))
	}
	for n := range i.secs.Floats() {
		bits := 64
		if i.secs.IsFloat32() { // so that 150.1 does not come back as 150.100006
			bits = 32
		}
		parts = append(parts, strconv.FormatFloat(n+0, 'f', -1, bits))
	}
	for b := range i.secs.Bools() {
		parts = append(parts, map[bool]string{false: "0", true: "1"}[b])
	}
	for _, b := range i.secs.AppendBinaryTo(nil) {
		parts = append(parts, strconv.Itoa(int(b)))
	}
	return strings.Join(parts, " ")
}

// whole returns an ID or a code, in any integer width or as digits.
func (i item) whole() (uint64, bool) {
	n, err := strconv.ParseUint(i.text(charset.Charset{}), 10, 64)
	return n, err == nil && !i.isList()
}

// number returns a finite number, also from text.
func (i item) number() (float64, bool) {
	n, err := strconv.ParseFloat(i.text(charset.Charset{}), 64)
	return n, err == nil && !i.isList() && !math.IsNaN(n) && !math.IsInf(n, 0)
}

// sml writes the item in SEMI's notation, with text decoded and quoted.
func (i item) sml(out *strings.Builder, c charset.Charset, indent string) {
	out.WriteString(indent)
	switch raw, isText := i.raw(); {
	case isText:
		fmt.Fprintf(out, "<A[%d] %q>\n", len(raw), c.Decode(raw))
	case !i.isList():
		out.WriteString(i.secs.ToSML() + "\n")
	case i.secs.Size() == 0:
		out.WriteString("<L[0]>\n")
	default:
		fmt.Fprintf(out, "<L[%d]\n", i.secs.Size())
		for _, child := range i.list() {
			child.sml(out, c, indent+"  ")
		}
		out.WriteString(indent + ">\n")
	}
}

// formats are those that a profile can send values in.
var formats = []string{"A", "B", "BOOLEAN", "U1", "U2", "U4", "U8", "I1", "I2", "I4", "I8", "F4", "F8"}

// encodeValue makes an item of a format from text. It checks the range itself:
// the library's constructors clamp silently.
func encodeValue(format, value string) (secs2.Item, error) {
	size, _ := strconv.Atoi(format[1:])
	var err error
	switch format[0] {
	case 'A':
		return secs2.A(value), nil
	case 'U':
		var n uint64
		if n, err = strconv.ParseUint(value, 10, 8*size); err == nil {
			return secs2.NewUintItem(size, n), nil
		}
	case 'I':
		var n int64
		if n, err = strconv.ParseInt(value, 10, 8*size); err == nil {
			return secs2.NewIntItem(size, n), nil
		}
	case 'F':
		var n float64
		if n, err = strconv.ParseFloat(value, 64); err == nil {
			encoded := secs2.NewFloatItem(size, n)
			if (item{encoded}).text(charset.Charset{}) != plant.FormatNumber(n) {
				return nil, fmt.Errorf("%s has more digits than the machine's %s can hold", value, format)
			}
			return encoded, nil
		}
	default:
		if n, err := strconv.ParseUint(value, 10, 8); err == nil && format == "B" {
			return secs2.B(byte(n)), nil
		} else if slices.Contains([]string{"0", "1"}, value) {
			return secs2.BOOLEAN(n == 1), nil
		}
	}
	return nil, fmt.Errorf("%.40q does not fit the machine's format %s", value, format)
}

// id encodes an ID that the profile has checked.
func (p *profile) id(id uint64) secs2.Item {
	encoded, err := encodeValue(p.idFormat, strconv.FormatUint(id, 10))
	if err != nil {
		return secs2.NewErrorItem(err)
	}
	return encoded
}

func (p *profile) ids(variables []*variable) secs2.Item {
	return listOf(variables, func(v *variable) secs2.Item { return p.id(v.id) })
}

func listOf[T any](values []T, encode func(T) secs2.Item) secs2.Item {
	items := make([]secs2.Item, len(values))
	for i, v := range values {
		items[i] = encode(v)
	}
	return secs2.L(items...)
}
