package main

import (
	"fmt"
	"strings"
	"testing"
)

func TestAccessSettings(t *testing.T) {
	for setting, want := range map[string]string{
		"MERITCAST_ADDR=127.0.0.1:1":                                               "RequireKeys:false",
		"MERITCAST_ADDR=:1":                                                        "RequireKeys:true",
		"MERITCAST_ALLOWED_HOSTS=Desk.example.:8443, box,[::1]":                    "Hosts:[desk.example box]",
		"MERITCAST_ALLOWED_HOSTS=https://desk.example":                             "no scheme",
		"MERITCAST_CORS_ORIGINS=https://Desk.example:443/,http://localhost:3000,*": "Origins:[https://desk.example http://localhost:3000 *]",
		"MERITCAST_CORS_ORIGINS=desk.example":                                      "list origins such as",
		"MERITCAST_CORS_ORIGINS=https://*.example":                                 "no path or wildcard",
		"MERITCAST_RATE_LIMIT=600/m":                                               "{Count:600 Per:1m0s}",
		"MERITCAST_RATE_LIMIT=600":                                                 "such as 600/m",
		"MERITCAST_MAX_CONNECTIONS=0":                                              "from 1 to",
		"MERITCAST_TLS_KEY=key.pem":                                                "reading the certificate",
	} {
		t.Run(setting, func(t *testing.T) {
			name, value, _ := strings.Cut(setting, "=")
			t.Setenv(name, value)
			e, err := readEntrance()
			if got := fmt.Sprintf("%+v %v", e.access, err); !strings.Contains(got, want) {
				t.Errorf("got %s, want %s", got, want)
			}
		})
	}
}
