package meritcast_test

import (
	"io/fs"
	"maps"
	"os"
	"path"
	"path/filepath"
	"regexp"
	"slices"
	"strings"
	"testing"
)

// texts returns the files under the given folders that have a suffix, by path. Tests and others' packages are left out.
func texts(t *testing.T, suffix string, roots ...string) map[string]string {
	found := map[string]string{}
	for _, root := range roots {
		err := filepath.WalkDir(root, func(name string, entry fs.DirEntry, err error) error {
			switch {
			case err != nil:
				return err
			case entry.Name() == "node_modules" || entry.Name() == "testdata":
				return fs.SkipDir
			case !strings.HasSuffix(name, suffix) || strings.HasSuffix(name, "_test.go") || strings.HasSuffix(name, ".gen.go"):
				return nil
			}
			text, err := os.ReadFile(name)
			found[name] = string(text)
			return err
		})
		if err != nil {
			t.Fatal(err)
		}
	}
	return found
}

func joined(texts map[string]string) string {
	return strings.Join(slices.Collect(maps.Values(texts)), "\n")
}

func pages(t *testing.T) map[string]string { return texts(t, ".md", "README.md", "docs", "examples") }

// captured returns the first group of each match.
func captured(pattern, text string) (found []string) {
	for _, match := range regexp.MustCompile(pattern).FindAllStringSubmatch(text, -1) {
		found = append(found, match[1])
	}
	return found
}

// agree checks that a page has each of the code's entries once, and no other.
func agree(t *testing.T, page string, listed, inCode []string) {
	if len(inCode) == 0 {
		t.Fatal("found nothing in the code")
	}
	for _, entry := range inCode {
		if !slices.Contains(listed, entry) {
			t.Errorf("%s lacks %s", page, entry)
		}
	}
	for i, entry := range listed {
		if !slices.Contains(inCode, entry) {
			t.Errorf("%s has %s, which the code lacks", page, entry)
		} else if slices.Index(listed, entry) < i {
			t.Errorf("%s has %s twice", page, entry)
		}
	}
}

func TestTheSettingsPageListsEveryVariable(t *testing.T) {
	const page, variable = "docs/settings.md", `(MERITCAST_[A-Z_]*[A-Z]|DATABASE_URL)\b`
	all := pages(t)
	read := captured(`(?:envconfig:|Getenv\(|LookupEnv\()"`+variable, joined(texts(t, ".go", "api", "cmd", "examples", "internal")))
	firstCells := strings.Join(captured(`(?m)^\|([^|]*)\|`, all[page]), " ")
	agree(t, page, captured(variable, firstCells), read)
	for name, text := range all {
		for _, mentioned := range captured(variable, text) {
			if !slices.Contains(read, mentioned) {
				t.Errorf("%s mentions %s, which nothing reads", name, mentioned)
			}
		}
	}
}

func TestTheMetricsPageListsEveryMetricWithItsLabels(t *testing.T) {
	const page = "docs/metrics.md"
	var listed, inCode []string
	entry := func(name string, labels []string) string { return name + "{" + strings.Join(labels, ",") + "}" }
	code := joined(texts(t, ".go", "api", "cmd", "internal"))
	for _, pattern := range []string{`\bdescribe\("(\w+)", "[^"]*"(.*)\)`, `(?s)Name: +"meritcast_(\w+)".*?\n\s*\}(, \[\]string\{.*?\})?\)`} {
		for _, match := range regexp.MustCompile(pattern).FindAllStringSubmatch(code, -1) {
			inCode = append(inCode, entry(match[1], captured(`"(\w+)"`, match[2])))
		}
	}
	const quoted = "`(\\w+)`"
	for _, row := range regexp.MustCompile(`(?m)^\|([^|]*)\|([^|]*)\|`).FindAllStringSubmatch(pages(t)[page], -1) {
		for _, name := range captured(quoted, row[1]) {
			listed = append(listed, entry(name, captured(quoted, row[2])))
		}
	}
	agree(t, page, listed, inCode)
}

var (
	fencedCode = regexp.MustCompile("(?ms)^```.*?^```$")
	inlineCode = regexp.MustCompile("`[^`\n]*`")
	// GitHub drops these from a heading to make its anchor.
	punctuation = regexp.MustCompile(`[^\pL\pN _-]`)
)

func anchors(page string) (found []string) {
	for _, heading := range captured(`(?m)^#+ (.*)$`, fencedCode.ReplaceAllString(page, "")) {
		found = append(found, strings.ReplaceAll(punctuation.ReplaceAllString(strings.ToLower(heading), ""), " ", "-"))
	}
	return found
}

func TestLinksResolveAndReachEveryPage(t *testing.T) {
	all, linked := pages(t), map[string]bool{"README.md": true}
	for name, text := range all {
		prose := inlineCode.ReplaceAllString(fencedCode.ReplaceAllString(text, ""), "")
		for _, link := range captured(`\]\(([^):]+)\)`, prose) {
			file, anchor, anchored := strings.Cut(link, "#")
			target := name
			if file != "" {
				target = path.Join(path.Dir(name), file)
				linked[target] = true
			}
			if _, err := os.Stat(target); err != nil {
				t.Errorf("%s links to %s, which does not exist", name, link)
			} else if anchored && !slices.Contains(anchors(all[target]), anchor) {
				t.Errorf("%s links to %s, which is no heading", name, link)
			}
		}
	}
	for name := range all {
		if !linked[name] {
			t.Errorf("no page links to %s", name)
		}
	}
}
