package gem

import (
	"encoding/binary"
	"fmt"
	"io"
	"net"
	"sync/atomic"
)

// MaxFrame is the largest HSMS message, in bytes. A list of a thousand alarms takes about 100 KB.
const MaxFrame = 2 << 20

// frameGuard reads each HSMS length before the library does: it would allocate up to 16 MiB on a length's word.
type frameGuard struct {
	net.Conn
	length  [4]byte
	have    int // bytes of length read from the line
	passed  int // bytes of length given to the reader
	left    int // bytes of the message still to come
	refused atomic.Pointer[refusedFrame]
}

// refusedFrame ends a connection: after a false length nothing tells where the next message starts.
type refusedFrame struct{ length [4]byte }

func (r *refusedFrame) Error() string {
	return fmt.Sprintf("a frame states a length of %d bytes; allowed are %d to %d", binary.BigEndian.Uint32(r.length[:]), headerSize, MaxFrame)
}

func (g *frameGuard) Read(p []byte) (int, error) {
	if g.left == 0 {
		n, err := io.ReadFull(g.Conn, g.length[g.have:])
		if g.have += n; err != nil {
			return 0, err
		}
		stated := binary.BigEndian.Uint32(g.length[:])
		if stated < headerSize || stated > MaxFrame {
			g.refused.Store(&refusedFrame{g.length})
			return 0, g.refused.Load()
		}
		g.have, g.passed, g.left = 0, 0, int(stated)
	}
	if g.passed < len(g.length) {
		n := copy(p, g.length[g.passed:])
		g.passed += n
		return n, nil
	}
	n, err := g.Conn.Read(p[:min(len(p), g.left)])
	g.left -= n
	return n, err
}
