package api_test

import (
	"fmt"
	"net/http"
	"net/http/httptest"
	"strings"
	"testing"
	"time"

	"github.com/meritcast/meritcast/api"
	"github.com/meritcast/meritcast/api/client"
	"github.com/meritcast/meritcast/internal/feed"
	"github.com/meritcast/meritcast/internal/feed/feedtest"
	"github.com/meritcast/meritcast/internal/market"
	"github.com/meritcast/meritcast/internal/service"
	"github.com/meritcast/meritcast/internal/store/storetest"
	"github.com/meritcast/meritcast/internal/testkit"
)

// syncingReplica has a mock of its own, with QLD1's prices for the last day of January 2025.
func syncingReplica(t *testing.T, live ...string) (*replica, *feedtest.Source) {
	t.Parallel()
	source := feedtest.New(t)
	source.PutPrices(testkit.Span(t, north.Region, "2025-01-31", "2025-02-01"), "QLD1")
	svc := testkit.Must(service.Open(t.Context(), storetest.NewDatabase(t), service.Config{
		Now: func() time.Time { return now }, RenewEvery: service.Never,
		Sync: service.SyncConfig{Feed: source.Config(), Live: testkit.Must(feed.SelectLive(live))(t), PollEvery: 50 * time.Millisecond},
	}))(t)
	t.Cleanup(svc.Close)
	router := testkit.Must(api.New(svc, "test", api.Access{}))(t)
	server := httptest.NewServer(router)
	t.Cleanup(server.Close)
	return (&replica{t: t, service: svc, router: router, url: server.URL}).start(), source
}

const lastOfJanuary = `{"from": "2025-01-31", "to": "2025-01", "regions": ["QLD", "SA"]}`

func TestASyncListsWhatTheSourceLacks(t *testing.T) {
	r, _ := syncingReplica(t)
	id, result := run[client.SyncResult](r, "/v1/syncs", lastOfJanuary)
	expect(t, "range", stamp(result.From)+" "+stamp(result.To), "2025-01-31T00:00:00+10:00 2025-02-01T00:00:00+10:00")
	expect(t, "files, rows and gaps", fmt.Sprint(result.Reports[0].Fetched, result.Reports[0].Inserted, result.Lacking[0].Regions), "1 288 [SA1]")
	expect(t, "the job", get[client.JobList](r, "/v1/jobs?kind=sync").Jobs[0].ID, id)
}

func TestASyncThatFailsInPartKeepsItsResult(t *testing.T) {
	r, source := syncingReplica(t)
	source.Break("SA1", feedtest.ErrorPage)
	job := call[client.Job](r, http.MethodPost, "/v1/syncs", lastOfJanuary)
	job = get[client.Job](r, "/v1/jobs/"+job.ID+"?wait=2m")
	expect(t, "outcome", fmt.Sprintf("%s %s %d", job.State, job.Error.Code, job.Error.Status), "failed source_failed 502")
	result := testkit.Must(job.Result.AsSyncResult())(t)
	expect(t, "fetched", result.Reports[0].Fetched, 1)
	expect(t, "failed", result.Failures[0].File, "PRICE_AND_DEMAND_202501_SA1.csv")
}

func TestASyncShowsProgressAndCanBeCancelled(t *testing.T) {
	r, source := syncingReplica(t)
	hungUp := make(chan struct{})
	source.Fail("SA1", func(_ http.ResponseWriter, request *http.Request, _ []byte) {
		<-request.Context().Done()
		close(hungUp)
	})
	id := call[client.Job](r, http.MethodPost, "/v1/syncs", lastOfJanuary).ID
	testkit.Eventually(t, "progress", func() bool { return get[client.Job](r, "/v1/jobs/"+id).Progress > 0 && source.Count("SA1") > 0 })
	expect(t, "the same request", call[client.Job](r, http.MethodPost, "/v1/syncs", lastOfJanuary).ID, id)
	expect(t, "state", call[client.Job](r, http.MethodDelete, "/v1/jobs/"+id, "").State, client.JobCancelled)
	select {
	case <-hungUp:
	case <-time.After(testkit.Patience):
		t.Error("the download carries on")
	}
}

func TestASyncTakesNoAddress(t *testing.T) {
	r, source := syncingReplica(t)
	for body, want := range map[string]string{`{"from": "2025-01", "url": "` + source.URL + `"}`: "unknown field", `{}`: "from is required"} {
		if got := r.do(http.MethodPost, "/v1/syncs", body); got.status != http.StatusBadRequest || !strings.Contains(got.body, want) {
			t.Errorf("%s: got %d %s", body, got.status, got.body)
		}
	}
	expect(t, "requests", source.Count(""), 0)
}

func TestFeedsShowTheirState(t *testing.T) {
	r, source := syncingReplica(t, "aemo")
	latest := now.Truncate(market.DispatchStep)
	source.PutDispatch(market.Span{From: latest, To: latest.Add(market.DispatchStep)})
	var feeds []client.Feed
	testkit.Eventually(t, "a poll and a refill", func() bool {
		feeds = get[client.FeedList](r, "/v1/syncs").Feeds
		return feeds[0].LatestFile != "" && len(feeds[0].Lacking) > 0
	})
	prices, last := feeds[0], feeds[len(feeds)-1]
	expect(t, "prices", fmt.Sprintf("%s %v %v %s", prices.Name, prices.Live, prices.Failing, stamp(*prices.LastSuccess)), "prices true false 2025-02-20T00:12:00Z")
	expect(t, "a report that is not live", !last.Live && last.LastPoll == nil, true)
}
