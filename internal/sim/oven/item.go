package oven

import (
	"fmt"
	"math"
	"slices"

	"github.com/arloliu/go-secs/v2/hsms"
	"github.com/arloliu/go-secs/v2/secs2"
)

// reader takes a message apart. It keeps the first error and goes on with zero
// values, so that a layout reads as straight code with one check at the end.
type reader struct{ err error }

func (r *reader) fail(format string, args ...any) {
	if r.err == nil {
		r.err = fmt.Errorf(format, args...)
	}
}

func (r *reader) want(what string, got secs2.Item) {
	r.fail("has %s[%d] in place of %s", got.Type(), got.Size(), what)
}

func (r *reader) body(msg *hsms.DataMessage) secs2.Item {
	item, err := msg.Item()
	if err != nil {
		r.fail("cannot be decoded: %v", err)
		return secs2.NewEmptyItem()
	}
	if n := msg.TrailingBytes(); n > 0 {
		r.fail("has %d bytes after its item", n)
	}
	return item
}

func (r *reader) headerOnly(item secs2.Item) {
	if !item.IsEmpty() {
		r.want("no body", item)
	}
}

func (r *reader) list(item secs2.Item) []secs2.Item {
	items, err := item.ToList()
	if err != nil {
		r.want("a list", item)
	}
	return items
}

// fields always returns n items.
func (r *reader) fields(item secs2.Item, n int) []secs2.Item {
	if items := r.list(item); len(items) == n {
		return items
	}
	r.want(fmt.Sprintf("a list of %d", n), item)
	return slices.Repeat([]secs2.Item{secs2.NewEmptyItem()}, n)
}

// text is the bytes of an A item, not yet decoded.
func (r *reader) text(item secs2.Item) string {
	text, err := item.ToASCII()
	if err != nil {
		r.want("text", item)
	}
	return text
}

func (r *reader) code(item secs2.Item) byte {
	codes, err := item.ToBinary()
	if err != nil || len(codes) != 1 {
		r.want("one binary byte", item)
		return 0
	}
	return codes[0]
}

func (r *reader) flag(item secs2.Item) bool {
	flags, err := item.ToBoolean()
	if err != nil || len(flags) != 1 {
		r.want("one boolean", item)
		return false
	}
	return flags[0]
}

// vector reads the IDs in one item. The oven forgives any integer width.
func (r *reader) vector(item secs2.Item) []uint32 {
	values, ok := integers(item)
	if !ok {
		r.want("an integer", item)
	}
	ids := make([]uint32, len(values))
	for i, v := range values {
		if !within(v, 0, math.MaxUint32) {
			r.fail("has %v, which is no U4", v)
			return nil
		}
		ids[i] = uint32(v)
	}
	return ids
}

func (r *reader) id(item secs2.Item) uint32 {
	ids := r.vector(item)
	if len(ids) != 1 {
		r.want("one integer", item)
		return 0
	}
	return ids[0]
}

func (r *reader) ids(item secs2.Item) []uint32 { return each(r.list(item), r.id) }

func integers(item secs2.Item) ([]float64, bool) {
	if values, err := item.ToUint(); err == nil {
		return each(values, func(v uint64) float64 { return float64(v) }), true
	}
	values, err := item.ToInt()
	return each(values, func(v int64) float64 { return float64(v) }), err == nil
}

func each[From, To any](from []From, convert func(From) To) []To {
	to := make([]To, len(from))
	for i, v := range from {
		to[i] = convert(v)
	}
	return to
}

func listOf[T any](from []T, item func(T) secs2.Item) secs2.Item {
	return secs2.L(each(from, item)...)
}

func ack(code byte) secs2.Item { return secs2.B(code) }
func u1(v uint8) secs2.Item    { return secs2.U1(v) }
func u4(v uint32) secs2.Item   { return secs2.U4(v) }

// counter writes n in the format that GemDATAIDFormat or GemSAMPLNFormat
// names. It wraps around, where go-secs would stick at the largest value.
func counter(format float64, n uint32) secs2.Item {
	switch format {
	case 1:
		return secs2.I1(n & math.MaxInt8)
	case 2:
		return secs2.I2(n & math.MaxInt16)
	case 3:
		return secs2.I4(n & math.MaxInt32)
	case 4:
		return secs2.U1(n & math.MaxUint8)
	case 5:
		return secs2.U2(n & math.MaxUint16)
	}
	return u4(n)
}
