package stages

import (
	"context"

	"github.com/gtpipe/gtpipe/input"
	"github.com/gtpipe/gtpipe/intake"
	"github.com/gtpipe/gtpipe/plugins/host"
)

// Ingest is the first stage. Ingest checks a submission against the log by the
// rules of package intake, and logs what is new in the submission.
//
// A refusal is an *input.Error or wraps ErrConflict, and logs nothing.
func (s *Stages) Ingest(ctx context.Context, sub Submission) (Receipt, error) {
	// No other submission may be logged between the check and the write.
	s.ingesting.Lock()
	defer s.ingesting.Unlock()
	change, err := intake.Check(ctx, s.config.Log.View(), s.config.Plugins, sub)
	if err != nil {
		return Receipt{}, err
	}
	return change.Write(s.config.Log)
}

// The types that Ingest takes and returns. Package intake describes them.
type (
	// Submission is what one request tells a cohort.
	Submission = intake.Submission
	// Mode says what a table does to the rows that the log has for the same dates.
	Mode = intake.Mode
	// Receipt says what a submission changed.
	Receipt = intake.Receipt
	// Batch says what became of one table.
	Batch = intake.Batch
)

// The modes of a submission.
const (
	Merge   = intake.Merge
	Update  = intake.Update
	Replace = intake.Replace
)

// MaxSpan is the most days between a cohort's first and last date.
const MaxSpan = intake.MaxSpan

// ErrConflict is wrapped by the error for a request that does not fit the cohort's state.
var ErrConflict = intake.ErrConflict

// CheckSettings is intake.CheckSettings.
func CheckSettings(ctx context.Context, s input.Settings, plugins host.Config) error {
	return intake.CheckSettings(ctx, s, plugins)
}
