// Package contract holds the server's types and routes, generated from openapi.yaml by `make generate`.
package contract
