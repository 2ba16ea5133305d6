package main

import (
	"os"
	"path/filepath"
	"reflect"
	"regexp"
	"slices"
	"strings"
	"testing"
	"testing/fstest"
)

func TestHiddenFilesAndLinksStayOut(t *testing.T) {
	files, err := readFiles(fstest.MapFS{
		"deploy/compose/.env":         {Data: []byte("password")},
		"deploy/compose/compose.yaml": {Data: []byte("services")},
		"deploy/.secrets/key":         {Data: []byte("key")},
		"deploy/link":                 {Data: []byte("compose/.env"), Mode: os.ModeSymlink},
	}, []string{"deploy"})
	if want := []file{{"deploy/compose/compose.yaml", []byte("services")}}; err != nil || !reflect.DeepEqual(files, want) {
		t.Errorf("got %q, %v", files, err)
	}
}

func TestNoticesAreThoseOfWhatIsLinked(t *testing.T) {
	root, tree := t.TempDir(), fstest.MapFS{}
	for _, name := range []string{
		"LICENSE", "THIRD_PARTY_LICENSES/Sun", "a/NOTICE.txt", "a/b/license.go", "a/b/static/chart.js", "a/b/static/chart.LICENSE", "unused/LICENSE",
	} {
		tree[name] = &fstest.MapFile{Data: []byte("terms\n")}
	}
	if err := os.CopyFS(root, tree); err != nil {
		t.Fatal(err)
	}
	text, err := gatherNotices([]linkedPackage{
		{Dir: "fmt"},
		{Dir: filepath.Join(root, "a", "b"), EmbedFiles: []string{"static/chart.js"}, Module: &module{Path: "m", Version: "v1", Dir: root}},
	})
	want := []string{"m v1: LICENSE", "m v1: THIRD_PARTY_LICENSES/Sun", "m v1: a/NOTICE.txt", "m v1: a/b/static/chart.LICENSE"}
	if got := regexp.MustCompile(`m v1: .*`).FindAllString(string(text), -1); err != nil || !slices.Equal(got, want) {
		t.Errorf("got %q, %v", got, err)
	}

	for want, m := range map[string]module{
		"no licence file": {Path: "m", Dir: t.TempDir()},
		"renew":           {Path: swaggerModule, Version: "v9.0.0", Dir: root},
	} {
		if _, err := gatherNotices([]linkedPackage{{Dir: m.Dir, Module: &m}}); err == nil || !strings.Contains(err.Error(), want) {
			t.Errorf("%s: got %v", want, err)
		}
	}
}

func TestBadVersionsAndPlatformsAreRefused(t *testing.T) {
	for _, c := range []struct{ version, platform, want string }{
		{"", "linux/amd64", "VERSION"},
		{"../v1", "linux/amd64", "VERSION"},
		{"v1 -X", "linux/amd64", "VERSION"},
		{"v1.2.0-3-gabc-dirty", "windows/amd64", "linux/arm64"},
	} {
		if err := (release{version: c.version}).build([]string{c.platform}); err == nil || !strings.Contains(err.Error(), c.want) {
			t.Errorf("%+v: got %v", c, err)
		}
	}
}
