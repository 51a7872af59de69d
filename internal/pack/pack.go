// Package pack makes what a line stores by the million small: a panel's placements, and the
// long messages that report them. Both are turned into columns, which compress far better
// than rows, and then go through Zstandard. Stored data depends on these formats: the first
// byte names each, and a released one is never changed.
package pack

import (
	"errors"
	"sync"

	"github.com/klauspost/compress/zstd"
)

const (
	wholeText byte = iota + 1
	textColumns
	placementColumns
	tallySums
	pickCounts
	usageSums
	stateChanges
)

// maxSize is above the largest frame of any protocol.
const maxSize = 128 << 20

var errDamaged = errors.New("a packed record is damaged")

// Both are made on first use, with options that cannot fail. One at a time keeps their memory small.
var (
	encoder = sync.OnceValue(func() *zstd.Encoder {
		e, _ := zstd.NewWriter(nil, zstd.WithEncoderConcurrency(2), zstd.WithWindowSize(1<<20), zstd.WithLowerEncoderMem(true))
		return e
	})
	decoder = sync.OnceValue(func() *zstd.Decoder {
		d, _ := zstd.NewReader(nil, zstd.WithDecoderConcurrency(2), zstd.WithDecoderMaxMemory(maxSize))
		return d
	})
)

func compress(format byte, data []byte) []byte { return encoder().EncodeAll(data, []byte{format}) }

func expand(packed []byte) (format byte, data []byte, err error) {
	if len(packed) == 0 {
		return 0, nil, errDamaged
	}
	if data, err = decoder().DecodeAll(packed[1:], nil); err != nil {
		return 0, nil, errors.Join(errDamaged, err)
	}
	return packed[0], data, nil
}
