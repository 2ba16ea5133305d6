package api

import (
	"net/http"

	"github.com/meritcast/meritcast/internal/market"
)

func (s *server) GetHome(w http.ResponseWriter, r *http.Request) { s.dashboard.ServePage(w, r) }

func (s *server) GetDashboardFile(w http.ResponseWriter, r *http.Request, version, folder, file string) {
	if name := folder + "/" + file; !s.dashboard.ServeFile(w, r, version, name) {
		s.fail(w, r, market.Errorf(market.NotFound, "the dashboard has no file %s; reload the page", market.Quote(name)))
	}
}
