package api

import (
	"errors"
	"io"
	"net/http"
	"strings"

	"github.com/meritcast/meritcast/api/internal/contract"
	"github.com/meritcast/meritcast/internal/ingest"
	"github.com/meritcast/meritcast/internal/market"
	"github.com/meritcast/meritcast/internal/service"
)

func (s *server) ImportFile(w http.ResponseWriter, r *http.Request, p contract.ImportFileParams) {
	step, err := service.ParseStep(p.Step)
	switch {
	case r.ContentLength > ingest.MaxUpload:
		err = market.Errorf(market.TooLarge, "the file has %d bytes and the limit is %d; split it", r.ContentLength, ingest.MaxUpload)
	case strings.HasPrefix(r.Header.Get("Content-Type"), "multipart/"):
		err = market.Errorf(market.Invalid, "send the file itself as the body, not a form; with curl, use --data-binary @FILE")
	}
	if err != nil {
		s.fail(w, r, err)
		return
	}
	result, err := s.service.Import(r.Context(), upload{r.Body}, ingest.Options{
		Region: p.Region, TimeMarks: p.TimeMarks, Time: p.Time, Price: p.Price, Demand: p.Demand, Temperature: p.Temperature,
		Ahead: p.Ahead, Step: step, DateOrder: p.DateOrder, Decimal: p.Decimal, Timezone: p.Timezone, Sheet: p.Sheet, Kind: p.Kind, IssuedAt: p.IssuedAt,
	}, p.DryRun)
	respond(s, w, r, contract.Import{
		Format: result.Format, Regions: orEmpty(result.Regions), Rows: result.Rows(),
		Columns: each(result.Columns, func(column ingest.Column) contract.Column { return contract.Column(column) }),
		Sample: each(result.Sample, func(v service.SampleValue) contract.SampleValue {
			return contract.SampleValue{Region: v.Region, Series: v.Series, Start: v.Span.From, End: v.Span.To, Value: v.Value}
		}),
		Tables: each(result.Tables, func(t service.TableCounts) contract.ImportedTable {
			return contract.ImportedTable{Name: t.Name, Rows: t.Rows(), Inserted: t.Inserted, Updated: t.Updated, Unchanged: t.Unchanged}
		}),
		SkippedTables: each(result.Skipped, func(t ingest.SkippedTable) contract.SkippedTable { return contract.SkippedTable(t) }),
		Inserted:      result.Inserted, Updated: result.Updated, Unchanged: result.Unchanged,
		From: result.Span.From, To: result.Span.To, DryRun: result.DryRun, Warnings: warningsOf(result.Warnings),
	}, err)
}

// upload marks a failure to read the body as the client's, which it would else share with the database.
type upload struct{ body io.Reader }

func (u upload) Read(dst []byte) (int, error) {
	n, err := u.body.Read(dst)
	if err != nil && !errors.Is(err, io.EOF) {
		err = brokenUpload(err)
	}
	return n, err
}
