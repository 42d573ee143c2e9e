package natsbridge

import "sync"

const (
	refusedWarning     = "refused on NATS, so its calls here may be out of date: "
	pausedWarning      = "inputs from NATS wait, as the next one cannot be logged or answered; the daemon's standard error says more"
	interruptedWarning = "inputs from NATS wait, as the work with the broker keeps failing; the daemon's standard error says more"
	unreachableWarning = "the NATS broker cannot be reached, so inputs that were sent there are not taken yet"
)

// warnings say what keeps NATS inputs from the cohorts. Their logs then fall
// behind while looking sound, so the daemon shows this to those who read calls.
type warnings struct {
	mu          sync.Mutex
	unreachable bool
	// byCohort outlasts a connection, as losing the broker mends no refusal.
	byCohort map[string]string
}

func (w *warnings) setUnreachable(unreachable bool) {
	w.mu.Lock()
	defer w.mu.Unlock()
	w.unreachable = unreachable
}

// set gives a cohort a warning of its own, or with "" takes it away.
func (w *warnings) set(cohort, text string) {
	w.mu.Lock()
	defer w.mu.Unlock()
	if w.byCohort == nil {
		w.byCohort = make(map[string]string)
	}
	w.byCohort[cohort] = text
}

// of returns the warning of each of the cohorts that has one.
func (w *warnings) of(cohorts []string) map[string]string {
	w.mu.Lock()
	defer w.mu.Unlock()
	texts := make(map[string]string)
	for _, name := range cohorts {
		if text := w.byCohort[name]; text != "" {
			texts[name] = text
		} else if w.unreachable {
			texts[name] = unreachableWarning
		}
	}
	return texts
}
