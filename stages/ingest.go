package stages

import (
	"context"

	"github.com/gtpipe/gtpipe/input"
	"github.com/gtpipe/gtpipe/internal/intake"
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
	change, err := intake.Check(ctx, s.config.Log.View(), s.config.Plugins, sub.forIntake())
	if err != nil {
		return Receipt{}, err
	}
	written, err := change.Write(s.config.Log)
	if err != nil {
		return Receipt{}, err
	}
	return receiptOf(written), nil
}

// MaxSpan is the most days between a cohort's first and last date.
const MaxSpan = intake.MaxSpan

// CheckSettings returns an *input.Error unless the numbers are possible, the
// decoder and the denoiser exist, and the denoiser takes the parameters.
func CheckSettings(ctx context.Context, s input.Settings, plugins host.Config) error {
	return intake.CheckSettings(ctx, s, plugins)
}
