package auth

import (
	"crypto/rand"
	"crypto/subtle"
	"encoding/base64"
	"fmt"
	"strings"
	"sync"

	"golang.org/x/crypto/argon2"
	"golang.org/x/text/unicode/norm"
)

// Argon2id with 19 MiB and two passes. Each hash records its own cost, so these can rise.
const (
	hashMemory = 19 * 1024 // KiB
	hashPasses = 2
	hashFormat = "$argon2id$v=19$m=%d,t=%d,p=1$%s"
)

// hashing lets one hash run at a time: a burst of sign-ins must not take the
// cores and memory that replies to machines need.
var hashing sync.Mutex

func derive(password, salt string, memory, passes uint32) string {
	hashing.Lock()
	defer hashing.Unlock()
	// Keyboards differ in how they compose accents.
	key := argon2.IDKey([]byte(norm.NFC.String(password)), []byte(salt), passes, memory, 1, 32)
	encode := base64.RawStdEncoding.EncodeToString
	return fmt.Sprintf(hashFormat, memory, passes, encode([]byte(salt))+"$"+encode(key))
}

func hashPassword(password string) string {
	return derive(password, rand.Text(), hashMemory, hashPasses)
}

// passwordMatches takes as long for a missing hash as for a wrong password,
// so the time tells nobody which names exist.
func passwordMatches(hash, password string) bool {
	var memory, passes uint32
	var rest string
	if _, err := fmt.Sscanf(hash, hashFormat, &memory, &passes, &rest); err != nil || passes == 0 {
		hashPassword(password)
		return false
	}
	encoded, _, _ := strings.Cut(rest, "$")
	salt, err := base64.RawStdEncoding.DecodeString(encoded)
	return err == nil && subtle.ConstantTimeCompare([]byte(hash), []byte(derive(password, string(salt), memory, passes))) == 1
}
