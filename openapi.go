// Package meritcast holds the API's contract. The Go client is in api/client.
package meritcast

import _ "embed" // For the contract.

// OpenAPI is openapi.yaml, the source of the server's types and of the client.
//
//go:embed openapi.yaml
var OpenAPI []byte
