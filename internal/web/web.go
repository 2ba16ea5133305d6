// Package web holds the dashboard's files and serves them. The dashboard itself
// runs in the browser, and knows the service only through the public API.
package web

import (
	"bytes"
	"crypto/sha256"
	"embed"
	"encoding/json"
	"fmt"
	"html/template"
	"io/fs"
	"maps"
	"net/http"
	"path"
	"slices"
	"strings"
	"time"
)

//go:embed index.html
var index string

//go:embed static/*/*.js static/*/*.css static/*/*.svg static/uplot/LICENSE
var static embed.FS

// policy lets the page run only its own files, talk only to its own origin, and parse no text as markup.
const policy = "default-src 'none'; script-src 'self'; style-src 'self'; img-src 'self'; connect-src 'self'; " +
	"base-uri 'none'; form-action 'none'; frame-ancestors 'none'; require-trusted-types-for 'script'"

// contentTypes does not depend on the system's table, as a browser refuses a module of the wrong type.
var contentTypes = map[string]string{
	".js": "text/javascript; charset=utf-8", ".css": "text/css; charset=utf-8", ".svg": "image/svg+xml",
	".json": "application/json", ".html": "text/html; charset=utf-8", "": "text/plain; charset=utf-8",
}

// Dashboard is the page and its files.
type Dashboard struct {
	version string // A hash of all the content. It is part of each file's address, so an upgrade changes them all.
	page    []byte
	files   map[string][]byte // By folder/name.
}

// New prepares the dashboard. examples has the folders examples/sites and examples/books.
func New(examples fs.FS) (*Dashboard, error) {
	files, err := readFiles(static, "static/*/*", func(name string) string { return strings.TrimPrefix(name, "static/") })
	if err != nil {
		return nil, err
	}
	for _, kind := range []string{"sites", "books"} {
		if files["examples/"+kind+".json"], err = gather(examples, "examples/"+kind); err != nil {
			return nil, err
		}
	}
	hash := sha256.New()
	fmt.Fprint(hash, index, policy)
	var modules []string
	for _, name := range slices.Sorted(maps.Keys(files)) {
		fmt.Fprintf(hash, "%s %d %s", name, len(files[name]), files[name])
		if path.Ext(name) == ".js" {
			modules = append(modules, name)
		}
	}
	version := fmt.Sprintf("%x", hash.Sum(nil)[:6])
	var page bytes.Buffer
	err = template.Must(template.New("index").Parse(index)).Execute(&page, struct {
		Version string
		Modules []string
	}{version, modules})
	return &Dashboard{version: version, page: page.Bytes(), files: files}, err
}

func readFiles(folder fs.FS, pattern string, key func(name string) string) (map[string][]byte, error) {
	names, err := fs.Glob(folder, pattern)
	if err != nil {
		return nil, err
	}
	files := map[string][]byte{}
	for _, name := range names {
		if files[key(name)], err = fs.ReadFile(folder, name); err != nil {
			return nil, err
		}
	}
	return files, nil
}

// gather joins a folder's JSON files in one object, by their names.
func gather(examples fs.FS, folder string) ([]byte, error) {
	files, err := readFiles(examples, folder+"/*.json", func(name string) string { return strings.TrimSuffix(path.Base(name), ".json") })
	if err != nil {
		return nil, err
	}
	documents := map[string]json.RawMessage{}
	for name, content := range files {
		documents[name] = content
	}
	return json.Marshal(documents)
}

// ServePage writes the page, which a browser must check before it uses its copy.
func (d *Dashboard) ServePage(w http.ResponseWriter, r *http.Request) {
	w.Header().Set("ETag", `"`+d.version+`"`)
	serve(w, r, "index.html", d.page, "no-cache")
}

// ServeFile writes a file, or reports that there is none. A page from before an upgrade, or from
// another replica during one, names another version: it gets this one's file, which it may not keep.
func (d *Dashboard) ServeFile(w http.ResponseWriter, r *http.Request, version, name string) bool {
	content, found := d.files[name]
	switch {
	case found && version == d.version:
		serve(w, r, name, content, "max-age=31536000, immutable")
	case found:
		serve(w, r, name, content, "no-store")
	}
	return found
}

func serve(w http.ResponseWriter, r *http.Request, name string, content []byte, caching string) {
	w.Header().Set("Content-Type", contentTypes[path.Ext(name)])
	w.Header().Set("Cache-Control", caching)
	w.Header().Set("Content-Security-Policy", policy)
	http.ServeContent(w, r, name, time.Time{}, bytes.NewReader(content))
}
