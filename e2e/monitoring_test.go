//go:build e2e

package e2e

import (
	"encoding/json"
	"fmt"
	"os/exec"
	"path/filepath"
	"regexp"
	"slices"
	"strings"
	"testing"
	"time"

	"go.yaml.in/yaml/v4"

	"github.com/meritcast/meritcast/internal/market"
	"github.com/meritcast/meritcast/internal/testkit"
)

// promtool runs in deploy/prometheus. scripts/install.sh puts it in bin where it is not on the PATH.
func promtool(t *testing.T, args ...string) {
	t.Helper()
	program, err := exec.LookPath("promtool")
	if err != nil {
		program = filepath.Join(testkit.Root(), "bin", "promtool")
	}
	tool(t, filepath.Join(testkit.Root(), "deploy", "prometheus"), nil, program, args...)
}

func TestAlertsFireWhenTheyShould(t *testing.T) {
	t.Parallel()
	promtool(t, "check", "config", "--syntax-only", "prometheus.yml", "kubernetes.yml")
	promtool(t, "check", "rules", "alerts.yml")
	promtool(t, "test", "rules", "alerts_test.yml", "calibration_test.yml")
}

// query is PromQL, with the legend or summary that shows its labels.
type query struct{ expr, caption string }

func alertQueries(t *testing.T) (queries []query) {
	var file struct {
		Groups []struct {
			Rules []struct {
				Expr        string
				Annotations struct{ Summary string }
			}
		}
	}
	if err := yaml.Unmarshal([]byte(readText(t, testkit.Root(), "deploy", "prometheus", "alerts.yml")), &file); err != nil {
		t.Fatal(err)
	}
	for _, group := range file.Groups {
		for _, rule := range group.Rules {
			queries = append(queries, query{rule.Expr, rule.Annotations.Summary})
		}
	}
	return queries
}

func grafanaQueries(t *testing.T) (queries []query) {
	var dashboard struct {
		Templating struct {
			List []struct{ Type, Query string }
		}
		Panels []struct {
			Targets []struct{ Expr, LegendFormat string }
		}
	}
	text := strings.NewReplacer("$region", ".+", "$target", "price", "$__rate_interval", "2m").
		Replace(readText(t, testkit.Root(), "deploy", "grafana", "dashboards", "meritcast.json"))
	if err := json.Unmarshal([]byte(text), &dashboard); err != nil {
		t.Fatal(err)
	}
	for _, variable := range dashboard.Templating.List {
		if variable.Type == "query" {
			queries = append(queries, query{expr: regexp.MustCompile(`^label_values\((.*), (\w+)\)$`).ReplaceAllString(variable.Query, "count by ($2) ($1)")})
		}
	}
	for _, panel := range dashboard.Panels {
		for _, target := range panel.Targets {
			queries = append(queries, query{target.Expr, target.LegendFormat})
		}
	}
	return queries
}

var (
	selectorPattern = regexp.MustCompile(`(\w+)\{([^}]*)\}`)
	matcherPattern  = regexp.MustCompile(`(\w+)(=~?)"([^"]*)"`)
)

// faults lists what the query names and the scrape lacks. The scrape has a line for each series.
func (q query) faults(scrape string) (faults []string) {
	labels := captures(`, "(\w+)", "`, q.expr) // Those that label_replace makes.
	for _, selector := range selectorPattern.FindAllStringSubmatch(q.expr, -1) {
		series := captures(`(?m)^`+selector[1]+`((?:\{.*\})?) `, scrape)
		for i := range series {
			series[i] += `,job="meritcast",instance="a"`
			labels = append(labels, captures(`(\w+)="`, series[i])...)
		}
		for _, matcher := range matcherPattern.FindAllStringSubmatch(selector[2], -1) {
			value := matcher[3]
			if matcher[2] == "=" {
				value = regexp.QuoteMeta(value)
			}
			wanted := regexp.MustCompile(`\b` + matcher[1] + `="(` + value + `)"`)
			series = slices.DeleteFunc(series, func(labels string) bool { return !wanted.MatchString(labels) })
		}
		if len(series) == 0 {
			faults = append(faults, "no series matches "+selector[0])
		}
	}
	for _, name := range captures(`\b((?:meritcast|process|go)_\w+|up)(?:[^\w{]|$)`, q.expr) {
		faults = append(faults, name+" does not select its job")
	}
	grouped := captures(`(\w+)`, strings.Join(captures(`\b(?:by|on|without|ignoring) ?\(([^)]*)\)`, q.expr), ","))
	for _, label := range append(grouped, captures(`\{\{ ?(?:\$labels\.)?(\w+)`, q.caption)...) {
		if !slices.Contains(labels, label) {
			faults = append(faults, fmt.Sprintf("no series of %s has the label %s", q.expr, label))
		}
	}
	return faults
}

func TestAlertsAndPanelsNameRealMetrics(t *testing.T) {
	s := newSite(t)
	alerts, panels := alertQueries(t), grafanaQueries(t)
	if len(alerts) == 0 || len(panels) == 0 {
		t.Fatalf("found %d alerts and %d panels", len(alerts), len(panels))
	}
	rules := "groups:\n- name: panels\n  rules:\n"
	for i, panel := range panels {
		rules += fmt.Sprintf("  - {record: panel%d, expr: %q}\n", i, panel.expr)
	}
	s.write("panels.yml", []byte(rules))
	promtool(t, "check", "rules", filepath.Join(s.folder, "panels.yml"))

	// Some metrics exist only with a fit, a feed, and prices that came after their forecast.
	now := time.Now().In(market.NEMTime).Truncate(time.Hour)
	days := func(count int) string { return now.AddDate(0, 0, count).Format(time.RFC3339) }
	s.run("import", "--region", "QLD1", s.prices("past.csv", days(-11), days(0)))
	s.run("forecast", "QLD1")
	s.env = append(s.env, "MERITCAST_SYNC=weather-forecast")
	service := s.serve()
	testkit.Eventually(t, "auto's forecast to be issued", func() bool {
		return strings.Contains(service.get("/v1/accuracy/forecasts?region=QLD1&format=csv"), "auto")
	})
	s.run("import", "--region", "QLD1", s.prices("ahead.csv", days(0), days(1)))
	var scrape string
	testkit.Eventually(t, "scores and a poll", func() bool {
		scrape = service.get("/metrics")
		return strings.Contains(scrape, "meritcast_accuracy_skill{") && strings.Contains(scrape, "meritcast_feed_last_success")
	})
	// Prometheus itself adds up. No request has failed, so copies stand in for those that do.
	scrape += "up 1\n" + strings.ReplaceAll(strings.Join(captures(`(meritcast_http_requests_total\{.*\n)`, scrape), ""), `"200"`, `"500"`)

	for _, q := range append(alerts, panels...) {
		for _, fault := range q.faults(scrape) {
			t.Error(fault)
		}
	}
	for _, wrong := range []query{
		{expr: `meritcast_job{job="meritcast"}`},
		{expr: `meritcast_job > 0`},
		{expr: `meritcast_jobs{state="broken"}`},
		{expr: `max by (region) (meritcast_jobs{job="meritcast"})`},
		{expr: `meritcast_jobs{job="meritcast"}`, caption: "{{ $labels.region }}"},
	} {
		if wrong.faults(scrape) == nil {
			t.Errorf("%q passed", wrong)
		}
	}
}
