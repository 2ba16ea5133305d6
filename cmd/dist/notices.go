package main

import (
	"bytes"
	_ "embed"
	"encoding/json"
	"fmt"
	"io/fs"
	"maps"
	"os"
	"path"
	"path/filepath"
	"regexp"
	"slices"
	"strings"
)

const noticesPreface = `meritcast contains the following work of others, each under the terms given.
The source of each Go module, unchanged, is had with: go mod download MODULE@VERSION
Go's runtime and standard library have the terms given for golang.org/x/sys.
`

// swaggerModule embeds Swagger UI without its notices. swaggerNotices are those of the version within.
const swaggerModule, swaggerVersion = "github.com/swaggest/swgui", "v1.8.5"

//go:embed notices/swagger-ui.txt
var swaggerNotices []byte

var noticePattern = regexp.MustCompile(`(?i)(^|[._-])(licen[cs]es?|copying|notice|patents)(_[a-z]+|\.txt|\.md)?$`)

// linkedPackage is part of what `go list` prints.
type linkedPackage struct {
	Dir        string
	EmbedFiles []string
	Module     *module // Nil in the standard library.
}

type module struct {
	Path, Version, Dir string
	Main               bool
}

func noticesFor(platform string) ([]byte, error) {
	listing, err := goFor(platform, "list", "-deps", "-json=Dir,EmbedFiles,Module", mainPackage).Output()
	if err != nil {
		return nil, err
	}
	var packages []linkedPackage
	for decoder := json.NewDecoder(bytes.NewReader(listing)); decoder.More(); {
		var p linkedPackage
		if err := decoder.Decode(&p); err != nil {
			return nil, err
		}
		packages = append(packages, p)
	}
	return gatherNotices(packages)
}

// gatherNotices reads the notices in and above each folder that holds linked code or an embedded file.
func gatherNotices(packages []linkedPackage) ([]byte, error) {
	folders := map[module][]string{}
	for _, p := range packages {
		if p.Module == nil {
			continue
		}
		within := "." + filepath.ToSlash(strings.TrimPrefix(p.Dir, p.Module.Dir))
		for _, name := range append(p.EmbedFiles, "code.go") {
			for name = path.Join(within, name); name != "."; name = path.Dir(name) {
				folders[*p.Module] = append(folders[*p.Module], path.Dir(name))
			}
		}
	}
	text := []byte(noticesPreface)
	for _, m := range slices.SortedFunc(maps.Keys(folders), func(a, b module) int { return strings.Compare(a.Path, b.Path) }) {
		notices, err := m.notices(slices.Compact(slices.Sorted(slices.Values(folders[m]))))
		if err != nil {
			return nil, err
		}
		for _, notice := range notices {
			text = fmt.Appendf(text, "\n==== %s: %s\n\n%s", strings.TrimSpace(m.Path+" "+m.Version), notice.name, notice.content)
		}
	}
	return text, nil
}

func (m module) notices(folders []string) ([]file, error) {
	tree := os.DirFS(m.Dir)
	var names []string
	for _, folder := range folders {
		entries, err := fs.ReadDir(tree, folder)
		if err != nil {
			return nil, err
		}
		for _, entry := range entries {
			if noticePattern.MatchString(entry.Name()) {
				names = append(names, path.Join(folder, entry.Name()))
			}
		}
	}
	notices, err := readFiles(tree, names)
	switch {
	case err != nil:
		return nil, err
	case len(notices) == 0 && !m.Main:
		return nil, fmt.Errorf("%s has no licence file; find out its terms before shipping it", m.Path)
	case m.Path != swaggerModule:
		return notices, nil
	case m.Version != swaggerVersion:
		return nil, fmt.Errorf("%s is now %s; renew cmd/dist/notices/swagger-ui.txt and swaggerVersion", m.Path, m.Version)
	}
	return append(notices, file{"Swagger UI", swaggerNotices}), nil
}
