package queue

import "context"

// Workers counts the processes that work on jobs. One that was killed counts until its silence gives it away.
func (q *Queue) Workers(ctx context.Context) (int, error) { return q.store.CountWorkers(ctx, silence) }

// attend tells the other processes that this one works on jobs. One that does not warns when none does.
func (q *Queue) attend(ctx context.Context) error {
	if q.works() {
		return q.store.NoteWorker(ctx, q.id, silence)
	}
	workers, err := q.Workers(ctx)
	if err != nil {
		return err
	}
	if workers == 0 && !q.deserted {
		q.config.Logger.Warn("no worker is running, so jobs stay queued; start `meritcast worker`")
	}
	q.deserted = workers == 0
	return nil
}

// leave waits until this process's jobs have ended or are back in the queue.
func (q *Queue) leave(ctx context.Context) {
	if !q.works() {
		return
	}
	<-q.river.Stopped()
	ctx, cancel := context.WithTimeout(context.WithoutCancel(ctx), cleanupTime)
	defer cancel()
	// If this fails, the row expires.
	_ = q.store.ForgetWorker(ctx, q.id)
}

func (q *Queue) works() bool { return q.config.Workers > 0 }
