// Package client is the Go client of the meritcast API, generated from
// openapi.yaml by `make generate`. Start from [NewClientWithResponses].
package client
