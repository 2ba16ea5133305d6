package api_test

import (
	"fmt"
	"net/http"
	"regexp"
	"strings"
	"testing"
)

func TestDashboardFilesAreKeptOnlyUnderTheirVersion(t *testing.T) {
	t.Parallel()
	r := newIdle(t)
	page := r.do(http.MethodGet, "/", "")
	expect(t, "the page's caching", page.header.Get("Cache-Control"), "no-cache")
	if policy := page.header.Get("Content-Security-Policy"); strings.Contains(policy, "unsafe") || !strings.Contains(policy, "default-src 'none'") || !strings.Contains(policy, "frame-ancestors 'none'") {
		t.Errorf("the policy is %q", policy)
	}
	expect(t, "an unchanged page", r.do(http.MethodGet, "/", "", "If-None-Match", page.header.Get("ETag")).status, http.StatusNotModified)

	folder := "dashboard/" + strings.Trim(page.header.Get("ETag"), `"`) + "/"
	links := regexp.MustCompile(`<(?:link|script|img)[^>]* (?:src|href)="([^"]+)"`).FindAllStringSubmatch(page.body, -1)
	if len(links) < 20 {
		t.Fatalf("the page links to %v", links)
	}
	for _, link := range links {
		if got := r.do(http.MethodGet, "/"+link[1], ""); !strings.HasPrefix(link[1], folder) || !strings.Contains(got.header.Get("Cache-Control"), "immutable") {
			t.Errorf("%s: %d %v", link[1], got.status, got.header)
		}
	}
	other := r.do(http.MethodGet, "/dashboard/older/app/main.js", "")
	expect(t, "another version", other.header.Get("Cache-Control")+" "+other.header.Get("Content-Type"), "no-store text/javascript; charset=utf-8")
	r.expectRefusal(http.MethodGet, "/"+folder+"app/absent.js", "", http.StatusNotFound, "reload the page")
}

func TestAnImportShowsASample(t *testing.T) {
	t.Parallel()
	var got []string
	for _, value := range newIdle(t).upload("dry_run=true", changeOfStep).Sample {
		if value.Series == "price" {
			got = append(got, fmt.Sprint(value.Region, " ", value.Start.Format("15:04Z07"), value.End.Format("-15:04 "), value.Value))
		}
	}
	expect(t, "prices", strings.Join(got, ", "), "QLD1 22:00+10-22:30 10, QLD1 22:30+10-23:00 20, QLD1 23:30+10-00:00 40, "+
		"QLD1 00:00+10-00:05 1, QLD1 00:05+10-00:10 2, QLD1 00:10+10-00:15 3, QLD1 00:25+10-00:30 -3")
}
