package api

import (
	"cmp"
	"encoding/csv"
	"encoding/json"
	"io"
	"iter"
	"net/http"
	"slices"
	"strings"
	"time"

	"github.com/meritcast/meritcast/api/internal/contract"
	"github.com/meritcast/meritcast/internal/forecast"
	"github.com/meritcast/meritcast/internal/market"
	"github.com/meritcast/meritcast/internal/schedule"
	"github.com/meritcast/meritcast/internal/schedule/site"
	"github.com/meritcast/meritcast/internal/service"
)

func (s *server) PlanSchedule(w http.ResponseWriter, r *http.Request, p contract.PlanScheduleParams) {
	format, err := scheduleFormat(w, r, p.Format)
	// The contract's type would read a null price as zero.
	request, unreadable := decodeJSON[service.ScheduleRequest](w, r)
	if err = cmp.Or(err, unreadable, mergeWait(&request.Wait, p.Wait)); err == nil {
		err = s.serveSchedule(w, r, request, format)
	}
	if err != nil {
		s.fail(w, r, err)
	}
}

// mergeWait lets the query give the wait in place of the body.
func mergeWait(inBody *string, inQuery string) error {
	if *inBody != "" && inQuery != "" {
		return market.Errorf(market.Invalid, "wait is in both the query and the body; give it once")
	}
	*inBody = cmp.Or(*inBody, inQuery)
	return nil
}

func scheduleFormat(w http.ResponseWriter, r *http.Request, format string) (string, error) {
	if strings.EqualFold(format, "lp") {
		return "lp", nil
	}
	asCSV, err := wantsCSV(w, r, format)
	switch {
	case err != nil:
		return "", market.Errorf(market.Invalid, "format: %s is not json, csv or lp", market.Quote(format))
	case asCSV:
		return "csv", nil
	}
	return "json", nil
}

// serveSchedule writes nothing if it fails.
func (s *server) serveSchedule(w http.ResponseWriter, r *http.Request, request service.ScheduleRequest, format string) error {
	problem, err := s.service.PoseSchedule(r.Context(), request)
	if err != nil {
		return err
	}
	if problem.Forecast != nil && format != "json" {
		w.Header().Set("Meritcast-Model", problem.Forecast.Model)
	}
	if format == "lp" {
		text, err := s.service.ScheduleLP(r.Context(), problem)
		if err == nil {
			giveWarnings(w.Header(), problem.PriceWarnings())
			w.Header().Set("Content-Type", "text/plain; charset=utf-8")
			_, _ = w.Write(text)
		}
		return err
	}
	plan, err := s.service.Schedule(r.Context(), problem)
	switch {
	case err != nil:
		return err
	case format == "csv":
		writeCSV(w, planTable(plan), plan.Warnings)
		return nil
	}
	return writeJSON(w, http.StatusOK, "application/json", scheduleBody(problem, plan))
}

// DecodeScheduleRequest reads the body that /v1/schedules takes.
func DecodeScheduleRequest(body []byte) (service.ScheduleRequest, error) {
	return parseJSON[service.ScheduleRequest](body)
}

// WriteScheduleJSON writes what /v1/schedules answers.
func WriteScheduleJSON(w io.Writer, problem service.ScheduleProblem, plan *schedule.Plan) error {
	return json.NewEncoder(w).Encode(scheduleBody(problem, plan))
}

// WriteScheduleCSV writes what /v1/schedules answers with format=csv.
func WriteScheduleCSV(w io.Writer, plan *schedule.Plan) error {
	return csv.NewWriter(w).WriteAll(slices.Collect(planTable(plan)))
}

// plannedSchedule is the contract's Schedule. A plan already has the contract's names.
type plannedSchedule struct {
	Region    *string             `json:"region"`
	Currency  *string             `json:"currency"`
	Simulated bool                `json:"simulated"`
	AsOf      *time.Time          `json:"as_of"`
	Step      string              `json:"step"`
	Model     *contract.ModelUsed `json:"model"`
	*schedule.Plan
}

func scheduleBody(problem service.ScheduleProblem, plan *schedule.Plan) plannedSchedule {
	body := plannedSchedule{Step: market.FormatDuration(problem.Step), Plan: plan}
	if region := problem.Region; region != nil {
		body.Region, body.Currency = &region.ID, &region.Currency
	}
	if f := problem.Forecast; f != nil {
		body.Simulated, body.AsOf = f.Region.Simulated, &f.AsOf
		body.Model = &contract.ModelUsed{Name: f.Model, FitID: f.FitID, TrainedTo: f.TrainedTo}
	}
	return body
}

func planTable(plan *schedule.Plan) iter.Seq[[]string] {
	header, columns := []string{"start", "end"}, plan.Columns()
	for _, column := range columns {
		name := column.Field
		if column.Asset != "" {
			name = textCell(column.Asset + "." + name)
		}
		header = append(header, name)
	}
	return table(header, len(plan.Intervals), func(t int) []string {
		row := []string{timeCell(plan.Intervals[t].Start), timeCell(plan.Intervals[t].End)}
		for _, column := range columns {
			row = append(row, forecast.FormatNumber(column.Values[t]))
		}
		return row
	})
}

func conflictBody(impossible *schedule.InfeasibleError) *contract.SiteConflict {
	return &contract.SiteConflict{
		Start: impossible.Interval.From, End: impossible.Interval.To,
		Limits: each(impossible.Limits, func(limit site.Setting) contract.SiteSetting { return contract.SiteSetting(limit) }),
	}
}
