package feed

import (
	"fmt"
	"net/url"
	"strings"
	"testing"
	"unicode/utf8"

	"github.com/meritcast/meritcast/internal/testkit"
)

var directory = &url.URL{Scheme: "https", Host: "mirror.test", Path: "/Reports/DIR/"}

var markups = map[string]string{
	`<A HREF="/Reports/DIR/A.zip">A.zip</A>`:                        "A.zip 0 https://mirror.test/Reports/DIR/A.zip",
	`1:01 AM   5629750 <A HREF="/Reports/DIR/A.zip">`:               "A.zip 5629750 https://mirror.test/Reports/DIR/A.zip",
	"<a\n class='file'\n href = 'A.ZIP'\n>":                         "A.ZIP 0 https://mirror.test/Reports/DIR/A.ZIP",
	`<a data-href="B.zip" href=./A.zip>`:                            "A.zip 0 https://mirror.test/Reports/DIR/A.zip",
	`<a href="A.zip"></a><a href="A.zip">`:                          "A.zip 0 https://mirror.test/Reports/DIR/A.zip",
	`<a href="A.zip?a=1&amp;b=2">`:                                  "A.zip 0 https://mirror.test/Reports/DIR/A.zip?a=1&b=2",
	`<a href="A%23B.zip">`:                                          "A#B.zip 0 https://mirror.test/Reports/DIR/A%23B.zip",
	`<a href="A%2523B.zip">`:                                        "A#B.zip 0 https://mirror.test/Reports/DIR/A%2523B.zip",
	`<a href="A#B.zip">`:                                            "A#B.zip 0 https://mirror.test/Reports/DIR/A%23B.zip",
	`<a href="http://www.mirror.test/A.zip">`:                       "A.zip 0 https://mirror.test/A.zip",
	`<title>Index of /Reports/DIR/</title>`:                         "",
	`<a href="../"></a><a href="https://other.test/A.zip">`:         "",
	`<a href="/Reports/"></a><a href="//mirror.test:8080/A.zip">`:   "",
	`<a href="/Reports/"></a><a href="/Reports/DIR/DUPLICATE/">`:    "",
	`<a href="/Reports/"></a><a href="A%00.zip"><a href="%zz.zip">`: "",
}

func TestListingsInAnyMarkup(t *testing.T) {
	for page, want := range markups {
		entries, err := parseListing(page, directory)
		got := ""
		for _, entry := range entries {
			got += fmt.Sprint(entry.name, " ", entry.size, " ", entry.address)
		}
		if err != nil || got != want {
			t.Errorf("%s: got %q, %v", page, got, err)
		}
	}
}

func TestAPageThatIsNoWholeListingIsRefused(t *testing.T) {
	for _, page := range []string{"", `<html>/Reports/DIR/ is unavailable. <a href="/">Home</a></html>`, `<pre><A HREF="A.zip">A.zip</A><br><A HR`} {
		if entries, err := parseListing(page, directory); troubleOf(err) != passing {
			t.Errorf("%q: got %v, %v", page, entries, err)
		}
	}
}

func FuzzListing(f *testing.F) {
	for page := range markups {
		f.Add(page)
	}
	f.Fuzz(func(t *testing.T, page string) {
		var (
			entries []entry
			err     error
		)
		testkit.Frugally(t, len(page), func() { entries, err = parseListing(page, directory) })
		if err != nil && troubleOf(err) != passing {
			t.Fatalf("a bad page is not worth another try: %v", err)
		}
		names := map[string]bool{}
		for _, entry := range entries {
			// The request is made from the address as text.
			address := testkit.Must(url.Parse(entry.address.String()))(t)
			if address.Scheme != directory.Scheme || address.Host != directory.Host || address.User != nil {
				t.Errorf("a link leads to %s", address)
			}
			if names[entry.name] || entry.size < 0 || strings.ContainsAny(entry.name, "/\\\x00") || !utf8.ValidString(entry.name) {
				t.Errorf("got %+v", entry)
			}
			names[entry.name] = true
		}
	})
}
