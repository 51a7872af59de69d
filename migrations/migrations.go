// Package migrations holds the database schema as numbered steps. A released
// step is never edited. There are no down steps: going back is restoring a backup.
package migrations

import "embed"

// Files are the steps, in golang-migrate's naming.
//
//go:embed *.sql
var Files embed.FS
