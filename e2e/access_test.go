//go:build e2e

package e2e

import (
	"fmt"
	"io"
	"net/http"
	"net/url"
	"os"
	"path/filepath"
	"slices"
	"strings"
	"syscall"
	"testing"

	"github.com/jackc/pgx/v5"

	"github.com/meritcast/meritcast/internal/feed/feedtest"
	"github.com/meritcast/meritcast/internal/store/postgres/postgrestest"
	"github.com/meritcast/meritcast/internal/testkit"
)

func TestKeysOverTLSAndNoSecretInAnyOutput(t *testing.T) {
	s := newSite(t)
	const password, weatherKey = "database-password", "weather-secret"
	database := postgrestest.NewDatabase(t)
	address := testkit.Must(url.Parse(database))(t)
	address.User = url.UserPassword(testkit.Must(pgx.ParseConfig(database))(t).User, password)
	certificateFile, keyFile := filepath.Join(s.folder, "cert.pem"), filepath.Join(s.folder, "key.pem")
	client := testkit.WriteCertificate(t, certificateFile, keyFile)
	s.env = append(s.env, "DATABASE_URL="+address.String(), "MERITCAST_LOG_LEVEL=debug", "MERITCAST_OPEN_METEO_KEY="+weatherKey,
		"MERITCAST_TLS_CERT="+certificateFile, "MERITCAST_TLS_KEY="+keyFile)
	service := s.serve()

	var shown strings.Builder
	call := func(key, method, path, body string) string {
		request := testkit.Must(http.NewRequestWithContext(t.Context(), method, service.URL+path, strings.NewReader(body)))(t)
		request.Header.Set("Authorization", "Bearer "+key)
		response, err := client.Do(request)
		if err != nil {
			t.Fatal(err)
		}
		defer response.Body.Close()
		answer := fmt.Sprint(response.Status, response.Header, string(testkit.Must(io.ReadAll(response.Body))(t)))
		shown.WriteString(answer)
		return answer
	}
	await := func(key, status string) {
		t.Helper()
		testkit.Eventually(t, status, func() bool { return strings.HasPrefix(call(key, http.MethodGet, "/v1/regions/QLD1", ""), status) })
	}
	command := func(args ...string) string {
		output, _ := s.command(args...).CombinedOutput()
		shown.Write(output)
		return string(output)
	}

	await("", "200")
	owner := strings.TrimSuffix(s.run("keys", "create", "owner", "--scope", "admin"), "\n")
	reader := strings.TrimSuffix(s.run("keys", "create", "reader", "--rate-limit", "1000/s"), "\n")
	await("", "401")
	await(reader, "200")
	const sync = `{"source": "open-meteo", "regions": ["QLD1"], "from": "2024-01-01", "to": "2024-01-02"}`
	contains(t, call(reader, http.MethodPost, "/v1/syncs", sync), "403", "scope admin")
	s.source.Break("", feedtest.Status(http.StatusUnauthorized))
	_, job, _ := strings.Cut(call(owner, http.MethodPost, "/v1/syncs", sync), "Location:[")
	job, _, _ = strings.Cut(job, "]")
	contains(t, call(owner, http.MethodGet, job+"?wait=1m", ""), `"state":"failed"`, "401")
	contains(t, call(owner, http.MethodGet, "/v1/regions?api_key="+owner, ""), "400")
	contains(t, call("", http.MethodGet, "/v1/keys/"+owner, ""), "404")
	contains(t, call(owner, http.MethodGet, "/v1/keys", ""), `"name":"reader"`)
	contains(t, call(reader, http.MethodGet, "/metrics", ""), `status="401"`)

	contains(t, command("keys", "revoke", reader), "Revoked the key reader")
	await(reader, "401")
	contains(t, command("keys", "revoke", owner+"X"), "no such key")
	contains(t, command("keys", "revoke", "owner"), "refuses everyone")
	await(owner, "401")
	contains(t, command("keys", "list"), "owner", "admin", "1000/s")
	contains(t, command("keys", "reset"), "--yes")
	command("keys", "reset", "--yes")
	await("", "200")
	if err := service.Stop(syscall.SIGTERM); err != nil {
		t.Error(err)
	}

	privateKey, working := string(testkit.Must(os.ReadFile(keyFile))(t)), s.env
	address.Path = "/absent"
	for setting, want := range map[string]string{
		"DATABASE_URL=" + address.String():                   "absent",
		"DATABASE_URL=postgres://u:" + password + "@[broken": "not a PostgreSQL URL",
		"MERITCAST_TLS_KEY=" + privateKey:                    "reading the key",
	} {
		s.env = append(slices.Clone(working), setting, "MERITCAST_ADDR=127.0.0.1:0")
		contains(t, command("serve"), want)
	}
	contains(t, service.Log(), `"path":"/v1/keys/[key]"`, "job failed")
	for _, secret := range []string{owner, reader, password, weatherKey, strings.Split(privateKey, "\n")[1]} {
		if strings.Contains(shown.String()+service.Log(), secret) {
			t.Errorf("%q is in the log, an answer or a command's output", secret)
		}
	}
}
