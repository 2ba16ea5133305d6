package meritcast

import "embed"

// Examples holds the example sites and books, from which the dashboard's editors start.
//
//go:embed examples/sites/*.json examples/books/*.json
var Examples embed.FS
