package api

import (
	"net/http"

	"github.com/meritcast/meritcast/api/internal/contract"
	"github.com/meritcast/meritcast/internal/service"
)

func (s *server) ListJobs(w http.ResponseWriter, r *http.Request, p contract.ListJobsParams) {
	jobs, err := s.service.Jobs(r.Context(), p.Kind, p.State, p.Limit)
	respond(s, w, r, contract.JobList{Jobs: each(jobs, jobBody)}, err)
}

func (s *server) GetJob(w http.ResponseWriter, r *http.Request, id string, p contract.GetJobParams) {
	job, err := s.service.Job(r.Context(), id, p.Wait)
	s.respondJob(w, r, http.StatusOK, job, err)
}

func (s *server) CancelJob(w http.ResponseWriter, r *http.Request, id string) {
	job, err := s.service.CancelJob(r.Context(), id)
	s.respondJob(w, r, http.StatusOK, job, err)
}

func (s *server) respondJob(w http.ResponseWriter, r *http.Request, status int, job service.Job, err error) {
	if err == nil {
		if status == http.StatusAccepted {
			w.Header().Set("Location", "/v1/jobs/"+job.ID)
		}
		err = writeJSON(w, status, "application/json", jobBody(job))
	}
	if err != nil {
		s.fail(w, r, err)
	}
}

func jobBody(job service.Job) contract.Job {
	body := contract.Job{ID: job.ID, Kind: job.Kind, State: contract.JobState(job.State), Progress: job.Progress, CreatedAt: job.Created.UTC()}
	if job.Result != nil {
		body.Result = new(contract.JobResult)
		// This only copies the bytes, so it cannot fail.
		_ = body.Result.UnmarshalJSON(job.Result)
	}
	if job.Error != nil {
		body.Error = new(problemOf(job.Error))
	}
	if job.Finished != nil {
		body.FinishedAt = new(job.Finished.UTC())
	}
	return body
}
