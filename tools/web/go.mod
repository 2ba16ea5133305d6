// This module is empty. It hides the Go files in node_modules from go ./... and from the module's zip.
module github.com/meritcast/meritcast/tools/web

go 1.26.0
