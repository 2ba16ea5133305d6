//go:build e2e

package e2e

import (
	"fmt"
	"path/filepath"
	"slices"
	"strings"
	"testing"

	"github.com/meritcast/meritcast/internal/testkit"
)

func TestTheExampleClientsPollWarnAndFail(t *testing.T) {
	s := newSite(t)
	s.run("import", "--region", "QLD1", s.prices("prices.csv", "2025-01-01", "2025-01-13"))
	key := func(args ...string) string {
		return strings.TrimSpace(s.run(append([]string{"keys", "create", "--scope", "read"}, args...)...))
	}
	free, slow := key("free"), key("slow", "--rate-limit", "1/s")
	service := s.serve()
	compiled := filepath.Join(s.folder, "example")
	tool(t, testkit.Root(), nil, "go", "build", "-o", compiled, "./examples/go")

	examples := filepath.Join(testkit.Root(), "examples")
	clients := []struct{ program, first string }{
		{compiled, "QLD1 in AUD/MWh by auto, as of 2025-01-13T00:00:00+10:00\n00:00  mean "},
		{filepath.Join(examples, "python", "forecast.py"), "QLD1 in AUD/MWh by auto"},
		{filepath.Join(examples, "curl", "forecast.sh"), "start,end,mean,median,q0.1,q0.9,p_above,p_negative\n2025-01-13T00:00:00+10:00,"},
	}
	var printed []string
	for _, client := range clients {
		user := *s
		user.binary = client.program
		signIn := func(key string) {
			user.env = append(slices.Clone(s.env), "MERITCAST_URL="+service.URL, "MERITCAST_KEY="+key)
		}

		signIn(free)
		output := string(testkit.Must(user.command("QLD1").CombinedOutput())(t))
		contains(t, output, "warning: ", "stale", client.first, "01:30")
		_, err := user.try("NO WHERE")
		contains(t, fmt.Sprint(err), "exit status 1", "error: ", "not_found", "NO WHERE")

		// Polls with no pause run into the rate limit.
		signIn(slow)
		output = user.run("QLD1", "3", "0")
		if !strings.HasPrefix(output, client.first) || !strings.HasSuffix(output, "\nunchanged\nunchanged\n") {
			t.Errorf("%s printed:\n%s", client.program, output)
		}
		printed = append(printed, output)

		signIn("")
		_, err = user.try("QLD1")
		contains(t, fmt.Sprint(err), "exit status 1", "error: ", "unauthorized")
	}
	if printed[0] != printed[1] {
		t.Errorf("Go printed\n%s\nand Python\n%s", printed[0], printed[1])
	}
}
