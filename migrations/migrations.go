// Package migrations embeds the schema's goose files. A released file is never edited.
package migrations

import "embed"

// Files holds the SQL migrations.
//
//go:embed *.sql
var Files embed.FS
