package main

import (
	"cmp"
	"errors"
	"fmt"
	"net"
	"net/url"
	"regexp"
	"strconv"
	"strings"

	"github.com/meritcast/meritcast/api"
	"github.com/meritcast/meritcast/internal/httpd"
	"github.com/meritcast/meritcast/internal/service"
)

// accessSettings say where the service listens, and for whom.
type accessSettings struct {
	Addr        string `envconfig:"MERITCAST_ADDR"`
	AllowOpen   string `envconfig:"MERITCAST_ALLOW_UNAUTHENTICATED"`
	Hosts       string `envconfig:"MERITCAST_ALLOWED_HOSTS"`
	Origins     string `envconfig:"MERITCAST_CORS_ORIGINS"`
	RateLimit   string `envconfig:"MERITCAST_RATE_LIMIT"`
	Certificate string `envconfig:"MERITCAST_TLS_CERT"`
	PrivateKey  string `envconfig:"MERITCAST_TLS_KEY"`
	Connections string `envconfig:"MERITCAST_MAX_CONNECTIONS"`
	Heavy       string `envconfig:"MERITCAST_MAX_HEAVY_REQUESTS"`
}

// entrance is the checked form of [accessSettings].
type entrance struct {
	address   *net.TCPAddr
	access    api.Access
	transport httpd.Config
	heavy     int
}

func readEntrance() (e entrance, err error) {
	s, err := readEnvironment[accessSettings]()
	if err != nil {
		return e, err
	}
	allowOpen, err := strconv.ParseBool(cmp.Or(s.AllowOpen, "false"))
	if err != nil {
		return e, fmt.Errorf("MERITCAST_ALLOW_UNAUTHENTICATED is %q; use true or false", s.AllowOpen)
	}
	if e.address, err = net.ResolveTCPAddr("tcp", cmp.Or(s.Addr, defaultAddr)); err != nil {
		return e, fmt.Errorf("MERITCAST_ADDR must look like %s: %w", defaultAddr, err)
	}
	e.access = api.Access{RequireKeys: !e.address.IP.IsLoopback() && !allowOpen, AnyHostForPrograms: allowOpen}
	var failures [6]error
	e.access.Hosts, failures[0] = parseHosts(s.Hosts)
	e.access.Origins, failures[1] = parseOrigins(s.Origins)
	e.access.Rate, failures[2] = service.ParseRate("MERITCAST_RATE_LIMIT", s.RateLimit)
	e.transport.Connections, failures[3] = parseCount("MERITCAST_MAX_CONNECTIONS", s.Connections)
	e.transport.Certificate, failures[4] = loadCertificate(s.Certificate, s.PrivateKey)
	e.heavy, failures[5] = parseCount("MERITCAST_MAX_HEAVY_REQUESTS", s.Heavy)
	// The name that the operator gave the address is no stranger's.
	if name, _, _ := net.SplitHostPort(s.Addr); name != "" {
		e.access.Hosts = append(e.access.Hosts, strings.ToLower(name))
	}
	return e, errors.Join(failures[:]...)
}

func splitList(text string) []string {
	return strings.FieldsFunc(text, func(c rune) bool { return c == ',' || c == ' ' })
}

var hostName = regexp.MustCompile(`^([a-z0-9_-]+(?:\.[a-z0-9_-]+)*)\.?(?::\d+)?$`)

// parseHosts drops ports, since a name is as safe on one as on another.
func parseHosts(text string) (hosts []string, err error) {
	for _, given := range splitList(strings.ToLower(text)) {
		if match := hostName.FindStringSubmatch(given); match != nil {
			hosts = append(hosts, match[1])
		} else if net.ParseIP(strings.Trim(given, "[]")) == nil {
			return nil, errors.New("MERITCAST_ALLOWED_HOSTS must list names such as meritcast.example.com, with no scheme, path or wildcard")
		}
	}
	return hosts, nil
}

// parseOrigins writes each origin as a browser does.
func parseOrigins(text string) (origins []string, err error) {
	defaultPorts := map[string]string{"http": ":80", "https": ":443"}
	for _, given := range splitList(strings.ToLower(text)) {
		if given != api.AnyOrigin {
			parsed, err := url.Parse(given)
			if err != nil || parsed.Host == "" || strings.Contains(given, "*") || strings.TrimSuffix(given, "/") != parsed.Scheme+"://"+parsed.Host {
				return nil, errors.New("MERITCAST_CORS_ORIGINS must be * or list origins such as https://desk.example.com, with no path or wildcard")
			}
			given = parsed.Scheme + "://" + strings.TrimSuffix(parsed.Host, defaultPorts[parsed.Scheme])
		}
		origins = append(origins, given)
	}
	return origins, nil
}

// parseCount gives zero, which stands for the default, if text is empty.
func parseCount(name, text string) (int, error) {
	const most = 1_000_000
	count, err := strconv.Atoi(cmp.Or(text, "0"))
	if text != "" && (err != nil || count < 1 || count > most) {
		return 0, fmt.Errorf("%s is %q; use a whole number from 1 to %d", name, text, most)
	}
	return count, nil
}

func loadCertificate(certificateFile, keyFile string) (*httpd.Certificate, error) {
	if certificateFile == "" && keyFile == "" {
		return nil, nil
	}
	certificate, err := httpd.LoadCertificate(certificateFile, keyFile)
	if err != nil {
		return nil, fmt.Errorf("MERITCAST_TLS_CERT and MERITCAST_TLS_KEY must name the PEM files of a certificate and its key: %w", err)
	}
	return certificate, nil
}
