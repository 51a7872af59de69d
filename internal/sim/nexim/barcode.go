package nexim

import (
	"fmt"
	"hash/crc32"
)

const panelsPerNoRead = 150

// readBarcode returns the next panel's ID, or the stand-in of the manual's section 6.3.
// A hash picks the unreadable ones, so that they cost no throw of the dice.
func (m *model) readBarcode() string {
	const prefix = "PN"
	id := m.newID(prefix)
	if m.steady || crc32.ChecksumIEEE([]byte(id))%panelsPerNoRead != 0 {
		return id
	}
	return fmt.Sprintf("NOREAD_FN_%d_%s_%d", m.camera, m.wall().Format(timeLayout), m.serials[prefix])
}
