package server

import (
	"encoding/json"
	"maps"
	"net/http"
	"path"
	"slices"
	"strings"

	"github.com/gtpipe/gtpipe/eventlog"
	"github.com/gtpipe/gtpipe/input"
	"github.com/gtpipe/gtpipe/internal/cohort"
	"github.com/gtpipe/gtpipe/internal/cohort/roster"
	"github.com/gtpipe/gtpipe/internal/service/daemon"
	"github.com/gtpipe/gtpipe/internal/service/token"
	"github.com/gtpipe/gtpipe/warning"
)

// This file decides what a token without the role read is told about a cohort. Such a token
// must learn nobody's state, and yet must learn of the faults in its own files.
//
// Function answer passes every body through withhold, which keeps only the members that the
// types below declare. So a new member, warning or refusal is hidden until it is added here.

// writeOnly reports whether the request is about a cohort that its token may not read.
func (r *request) writeOnly() bool {
	return r.PathValue("cohort") != "" && r.token.Name != "" && !r.token.May(token.Read)
}

// withhold returns the JSON that a write-only token gets in place of a body. It also takes headers off the response.
func withhold[T any](r *request, status int, body T) ([]byte, error) {
	// The daemon's own headers are about the log.
	maps.DeleteFunc(r.w.Header(), func(name string, _ []string) bool { return strings.HasPrefix(name, "Gtpipe-") })
	full, err := json.Marshal(body)
	if err != nil {
		return nil, err
	}
	if status >= http.StatusBadRequest {
		return r.withholdFromProblem(status, full)
	}
	if slices.Contains(safeRoutes, r.route.pattern) {
		return full, nil
	}
	var receipt safeReceipt
	err = json.Unmarshal(full, &receipt)
	if err != nil {
		return nil, err
	}
	var fileDates []input.Day
	upload, isUpload := any(body).(interface{ FileDates() []input.Day })
	if isUpload {
		fileDates = upload.FileDates()
	}
	r.withholdFromReceipt(&receipt, fileDates)
	return json.MarshalIndent(receipt, "", "  ")
}

// safeRoutes are about a cohort, and yet their whole answers say nothing about its people.
var safeRoutes = []string{"GET /page/cohorts/{cohort}/today"}

// safeReceipt has the members of an answer to a write that a write-only token may get.
type safeReceipt struct {
	// Withheld tells a program that the answer leaves things out on purpose.
	Withheld bool          `json:"withheld"`
	Head     eventlog.Head `json:"head"`
	Events   int           `json:"events"`
	Batches  []safeBatch   `json:"batches"`
	warning.List
	DryRun *bool          `json:"dry_run,omitempty"`
	Names  int            `json:"names,omitempty"`
	Rounds []daemon.Round `json:"rounds,omitzero"`

	// The remaining members only say how the sender's own file was read.
	Report      json.RawMessage `json:"report,omitempty"`
	Sample      json.RawMessage `json:"sample,omitempty"`
	Named       json.RawMessage `json:"named,omitempty"`
	Outline     json.RawMessage `json:"outline,omitempty"`
	Conventions json.RawMessage `json:"conventions,omitempty"`
}

// safeBatch is the like of safeReceipt for a stages.Batch.
type safeBatch struct {
	Seq     *uint64 `json:"batch,omitempty"`
	SameAs  uint64  `json:"same_as,omitempty"`
	Kind    string  `json:"kind"`
	Source  string  `json:"source"`
	Rows    int     `json:"rows"`
	Added   int     `json:"added"`
	Changed int     `json:"changed"`
	Dropped int     `json:"dropped"`
	// Uncounted says that every row is given as added, whatever the log had.
	Uncounted bool        `json:"uncounted,omitempty"`
	Repooled  int         `json:"repooled,omitempty"`
	Dates     []input.Day `json:"dates"`
}

// harmlessKinds are the tables that say nothing about anybody's state. For any other kind, whether
// a row is new is a secret: "p1,positive" changes nothing exactly if p1 has a positive test.
var harmlessKinds = []input.Kind{input.People, input.Contacts}

func (r *request) withholdFromReceipt(receipt *safeReceipt, fileDates []input.Day) {
	receipt.Withheld = true
	// An event's number shows how much a write has set off. Only a token that may retract needs one.
	needsNumbers := r.token.May(token.Submit)
	isTrial := receipt.DryRun != nil && *receipt.DryRun || r.query.Has("preview")
	if !needsNumbers || isTrial {
		receipt.Head = eventlog.Head{}
	}
	var kind input.Kind
	var logged uint64
	for i := range receipt.Batches {
		batch := &receipt.Batches[i]
		kind, _ = input.ParseKind(batch.Kind) // an unknown kind is not harmless
		if !slices.Contains(harmlessKinds, kind) {
			batch.Dates = fileDates
		}
		if !r.mayCount(kind, fileDates) {
			// Programs that were written for earlier releases expect these members.
			receipt.Events = 1
			batch.Added, batch.Changed, batch.Dropped, batch.Uncounted = batch.Rows, 0, 0, true
		}
		if batch.Seq != nil {
			logged = *batch.Seq
		}
		if !needsNumbers {
			batch.Seq, batch.SameAs = nil, 0
		}
	}

	// The reader never sees a result, a call or a case, so all of the reader's warnings are safe.
	var ofReader warning.List
	_ = json.Unmarshal(receipt.Report, &ofReader) // a write without a file has no report
	all := receipt.WarningDetails
	receipt.List = warning.NewList()
	for _, w := range all {
		if slices.Contains(ofReader.Warnings, w.Text) || r.isSafe(w, kind, logged) {
			w.Subjects.Batch = 0
			receipt.Warn(w)
		}
	}

	receipt.Rounds = r.safeRounds(kind, fileDates)
}

// mayCount reports whether a write-only token may be told how many rows of its file are new or changed.
// The counts are safe if the file can only have been compared with the token's own uploads.
func (r *request) mayCount(kind input.Kind, fileDates []input.Day) bool {
	if slices.Contains(harmlessKinds, kind) {
		return true
	}
	c, err := r.cohort()
	if err != nil || len(fileDates) == 0 {
		return false
	}
	compared := []input.Kind{kind}
	span := daemon.Span{First: fileDates[0], Last: fileDates[len(fileDates)-1]}
	if kind == input.Status {
		// Which sample a test is of depends on the pools' results, and on the tests of the days around.
		compared = append(compared, input.Results)
		span.First = max(span.First-cohort.BarcodeWithin, input.Undated)
		span.Last += cohort.RetestWithin
	}
	batches, err := c.Batches(span)
	return err == nil && !slices.ContainsFunc(batches, func(b daemon.Batch) bool {
		return b.Actor != r.token.Name && slices.Contains(compared, b.Kind)
	})
}

// safeWarnings are the warnings about a write that follow from the write itself, the list
// of people, the pools and which pools have a result. They follow from no result's value, call or case.
var safeWarnings = []warning.Code{
	warning.RepeatedRows, warning.FarDate, warning.DatedAhead, warning.AntigenOfTube, warning.PastRevised, warning.RoundsEmptied,
	warning.UnlistedPerson, warning.LeaverOverridden, warning.UndatedJoiners, warning.NamesNotKept, warning.NamesErased,
	warning.UnknownPool, warning.UndatedResult, warning.NoPoolsYet, warning.OtherRoundWaits, warning.EarlyResults,
	warning.PoolsGrown, warning.TestedPoolsChanged,
}

// isSafe reports whether a write-only token may get a warning about a table of some kind. logged is the table's batch, or 0.
func (r *request) isSafe(w warning.Warning, kind input.Kind, logged uint64) bool {
	if w.Code == warning.FileReused || w.Code == warning.CorrectionUndone {
		// These warnings give away what an earlier file held. The second also says that the file was corrected.
		return kind != input.Status && kind != input.Samples && r.sentBefore(w.Subjects.Batch, logged)
	}
	return slices.Contains(safeWarnings, w.Code)
}

// sentBefore reports whether the request's token has itself sent the file of an earlier batch, other than as the batch logged.
func (r *request) sentBefore(earlier, logged uint64) bool {
	c, err := r.cohort()
	if err != nil {
		return false
	}
	batches, err := c.Batches(daemon.Always())
	at := slices.IndexFunc(batches, func(b daemon.Batch) bool { return b.Seq == earlier })
	return err == nil && at >= 0 && slices.ContainsFunc(batches, func(b daemon.Batch) bool {
		return b.Actor == r.token.Name && b.SHA256 == batches[at].SHA256 && b.Seq != logged && b.Retraction == nil
	})
}

// safeRounds returns the rounds for ?wait, or nil without ?wait. Which rounds a write has revised, and how often,
// is a secret. So the rounds are those that the path or a file of pools or results names, without their revisions.
func (r *request) safeRounds(kind input.Kind, fileDates []input.Day) []daemon.Round {
	wait, err := r.wait(0)
	if err != nil || wait == 0 {
		return nil
	}
	var dates []input.Day
	if kind == input.Pools || kind == input.Results {
		dates = fileDates
	}
	date, err := r.pathDate()
	if err == nil {
		dates = []input.Day{date}
	}
	// The write is on disk, so a failure to read must not make the write look refused.
	c, err := r.cohort()
	if err != nil {
		return nil
	}
	reading, err := r.current(c, input.LastDay, 0)
	if err != nil {
		return nil
	}
	rounds := []daemon.Round{}
	for _, date := range dates {
		ofDate, err := reading.Rounds(daemon.Span{First: date, Last: date})
		if err != nil {
			return nil
		}
		for _, round := range ofDate {
			round.Revision = min(round.Revision, 1)
			rounds = append(rounds, round)
		}
	}
	return rounds
}

// safeProblem has the members of a refusal that a write-only token may get.
type safeProblem struct {
	Message string          `json:"message"`
	Code    string          `json:"code,omitempty"`
	File    string          `json:"file,omitempty"`
	Line    int             `json:"line,omitempty"`
	Outline json.RawMessage `json:"outline,omitempty"`
}

// safeStatuses are those whose messages are about the request, its file or the machine.
var safeStatuses = []int{
	http.StatusBadRequest, http.StatusUnauthorized, http.StatusForbidden, http.StatusNotFound, http.StatusRequestTimeout,
	http.StatusRequestEntityTooLarge, http.StatusUnsupportedMediaType, http.StatusUnprocessableEntity,
	http.StatusServiceUnavailable, http.StatusInsufficientStorage,
}

// usualConflicts gives the usual cause of a status 409, by the last part of a route's path.
var usualConflicts = map[string]string{
	"pools":   "with keep-tested, a pool that has a result cannot be changed",
	"close":   "a round can be closed only if one of its pools has a result",
	"retry":   "a round can be retried only if it has failed or been decoded",
	"retract": "check that the number is that of a batch, an action or an invitation",
	"actions": "check the ids and the date",
}

func (r *request) withholdFromProblem(status int, full []byte) ([]byte, error) {
	var told safeProblem
	err := json.Unmarshal(full, &told)
	if err != nil {
		return nil, err
	}
	switch {
	case status == http.StatusConflict:
		told = safeProblem{Message: "this cannot be done, and only a token with the role read is told why"}
		usualCause := usualConflicts[path.Base(r.URL.Path)]
		if usualCause != "" {
			told.Message += "; " + usualCause
		}
	case !slices.Contains(safeStatuses, status):
		told = safeProblem{Message: "the request failed, and only a token with the role read is told why; ask the daemon's operator"}
	}
	return json.MarshalIndent(told, "", "  ")
}

// checkAction refuses a write-only token's action about somebody who is on no list and in no round.
// To accept a person who is known only by a positive test would give that test away.
func (r *request) checkAction(action input.Action) error {
	if !r.writeOnly() {
		return nil
	}
	c, err := r.cohort()
	if err != nil {
		return err
	}
	everyone, err := roster.Everyone(c.View(), input.LastDay)
	if err != nil {
		return err
	}
	known := map[string]bool{}
	for _, member := range everyone {
		known[member.Person] = true
	}
	for _, person := range action.People {
		if !known[person] {
			return refuse(http.StatusConflict, "%q is on no list and in no round", person)
		}
	}
	return nil
}

// safeMetrics are the metrics for a token that may write but not read. The
// other counters would show whether the token's last write has changed anything.
var safeMetrics = []string{"gtpipe_cohort_up", "gtpipe_rounds"}

// seesMetric reports whether the request's token may get a family of metrics.
func (r *request) seesMetric(name string) bool {
	return r.token.May(token.Read) || !r.token.May(token.Lab) || slices.Contains(safeMetrics, name)
}
