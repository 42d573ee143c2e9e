package export

import (
	"cmp"
	"fmt"
	"path/filepath"
	"slices"

	"github.com/gtpipe/gtpipe/eventlog"
	"github.com/gtpipe/gtpipe/input"
	"github.com/gtpipe/gtpipe/internal/audit/replay"
	"github.com/gtpipe/gtpipe/internal/canonical"
	"github.com/gtpipe/gtpipe/internal/cohort"
	"github.com/gtpipe/gtpipe/internal/files/study"
	"github.com/gtpipe/gtpipe/internal/phrase"
	"github.com/gtpipe/gtpipe/warning"
)

// unusedFolder takes the results that no decision can use yet. Run would refuse
// them, or close their rounds early, and it does not look into folders.
const unusedFolder = "unused"

// Study says how to run an exported study.
type Study struct {
	// Settings are those of the last round.
	Settings input.Settings
	// Warnings say what was moved or added, and why a run may give other calls.
	Warnings []warning.Warning
}

// WriteStudy saves the inputs in force as a study folder, which gives the log's
// calls when it is run with the returned settings. It overwrites nothing.
func WriteStudy(dir string, view eventlog.View) (*Study, error) {
	s := &studyBuilder{view: view, tables: map[input.Kind]*input.Builder{}, unused: input.NewBuilder(input.Results, "unused results")}
	for _, kind := range input.Kinds() {
		s.tables[kind] = input.NewBuilder(kind, kind.String())
		err := s.addKind(kind)
		if err != nil {
			return nil, err
		}
	}
	if err := cmp.Or(s.listEveryone(), s.checkRounds()); err != nil {
		return nil, err
	}
	var tables []*input.Table
	for _, kind := range input.Kinds() {
		if t := s.tables[kind].Table(); t.Len() > 0 {
			tables = append(tables, s.withSampleDates(t))
		}
	}
	if err := study.Write(dir, tables...); err != nil {
		return nil, err
	}
	unused := s.unused.Table()
	if unused.Len() == 0 {
		return &s.Study, nil
	}
	dir = filepath.Join(dir, unusedFolder)
	s.warnf(warning.UnusedResults, warning.Subjects{Pools: unused.GroupIDs, Dates: unused.Date},
		"put %s that no decision uses, of incomplete rounds or unknown pools, into %s", phrase.Count(unused.Len(), "result"), dir)
	return &s.Study, study.Write(dir, unused)
}

// withSampleDates has a table of individual tests state the dates of their
// samples, if a run could take some for retests of the round before.
func (s *studyBuilder) withSampleDates(t *input.Table) *input.Table {
	rounds := cohort.Rounds(s.view)
	if t.Kind == input.Status && len(rounds) > 0 && slices.ContainsFunc(t.Date, func(d input.Day) bool { return d > rounds[0] && !slices.Contains(rounds, d) }) {
		t.Details = []string{"sample_date"}
	}
	return t
}

type studyBuilder struct {
	Study
	view   eventlog.View
	tables map[input.Kind]*input.Builder
	unused *input.Builder
	// listed and met are the ids on the list of people and in other tables, in byte order.
	listed, met []string
}

func (s *studyBuilder) warnf(code warning.Code, about warning.Subjects, format string, args ...any) {
	text := phrase.Printable(fmt.Sprintf(format, args...))
	s.Warnings = append(s.Warnings, warning.New(code, about, "%s", text))
}

func (s *studyBuilder) addKind(kind input.Kind) (err error) {
	dates := cohort.DatesWith(s.view, kind, input.Undated, input.LastDay)
	if kind == input.Status {
		dates, err = cohort.TestDates(s.view, input.FirstDay, input.LastDay)
	}
	for i := 0; err == nil && i < len(dates); i++ {
		err = s.add(kind, dates[i])
	}
	return err
}

// rows returns a date's rows with all that the log works out for them, so that they stand by themselves.
func (s *studyBuilder) rows(kind input.Kind, date input.Day) (cohort.Input, error) {
	if kind == input.Status {
		return cohort.Tests(s.view, date)
	}
	own, err := cohort.Rows(s.view, kind, date)
	if err != nil || kind != input.People || date == input.Undated {
		return own, err
	}
	// An undated list may take effect on this date too, for people whom the date's own rows do not name.
	before, errBefore := cohort.ListedBy(s.view, date-1)
	list, err := cohort.ListedBy(s.view, date)
	if err = cmp.Or(errBefore, err); err != nil {
		return own, err
	}
	diff := canonical.Compare(before.Table, list.Table)
	wanted := make([]bool, list.Len())
	for _, i := range slices.Concat(canonical.Places(own.PersonIDs, list.PersonIDs), diff.Added, diff.Changed) {
		wanted[i] = true
	}
	return cohort.Input{Table: canonical.Select(list.Table, func(i int) bool { return wanted[i] })}, nil
}

func (s *studyBuilder) add(kind input.Kind, date input.Day) error {
	if kind == input.Results {
		return s.addResults(date)
	}
	in, err := s.rows(kind, date)
	if err != nil || in.Table == nil {
		return err
	}
	if kind == input.People {
		s.listed = canonical.Union(s.listed, in.PersonIDs)
	} else {
		s.met = canonical.Union(s.met, in.PersonIDs)
	}
	for row := range in.Rows() {
		row.Date = date
		if err := s.tables[kind].Add(row); err != nil {
			return err
		}
	}
	return nil
}

func (s *studyBuilder) addResults(date input.Day) error {
	pools, errPools := cohort.ReadPools(s.view, date)
	settings, _, err := cohort.Settings(s.view, date)
	if err = cmp.Or(errPools, err); err != nil {
		return err
	}
	for i := range pools.Results.Len() {
		row, to := pools.Results.Row(i), s.tables[input.Results]
		if row.Date = date; row.FromCt {
			row.Result = input.ResultOfCt(row.Ct.Value, settings.CtCutoff)
		}
		if _, stray := slices.BinarySearch(pools.Stray, uint32(i)); stray || !pools.Ready() {
			to = s.unused
		}
		if err := to.Add(row); err != nil {
			return err
		}
	}
	return nil
}

// listEveryone adds to a list of people those whom it lacks, since run refuses
// them. Listed from after the last round, they change no call.
func (s *studyBuilder) listEveryone() error {
	if len(s.listed) == 0 {
		return nil
	}
	var from input.Day
	if rounds := cohort.Rounds(s.view); len(rounds) > 0 && rounds[0] != input.Undated {
		from = min(rounds[len(rounds)-1]+1, input.LastDay)
	}
	var added []string
	for i, at := range canonical.Places(s.met, s.listed) {
		if at != canonical.Absent {
			continue
		}
		added = append(added, s.met[i])
		if err := s.tables[input.People].Add(input.Row{Date: from, Person: s.met[i]}); err != nil {
			return err
		}
	}
	if len(added) > 0 {
		s.warnf(warning.PeopleAdded, warning.Subjects{People: added}, "added to the list of people, which lacked them: %s", phrase.IDs(added))
	}
	return nil
}

// checkRounds sets the settings, and warns of rounds that one run cannot give back.
func (s *studyBuilder) checkRounds() (err error) {
	dates, last := cohort.Rounds(s.view), input.LastDay
	if decided := cohort.Decided(s.view); len(decided) > 0 {
		last = decided[len(decided)-1]
	}
	if s.Settings, _, err = cohort.Settings(s.view, last); err != nil {
		return err
	}
	var others []input.Day
	for _, date := range dates {
		settings, _, errSettings := cohort.Settings(s.view, date)
		why, err := replay.WhyUnsettled(s.view, date)
		if err = cmp.Or(errSettings, err); err != nil {
			return err
		}
		if why != "" {
			s.warnf(warning.StudyMayDiffer, warning.Subjects{Dates: []input.Day{date}}, "a run may give other calls from %s on: %s", phrase.Round(date), why)
		}
		if date < last && !settings.SameForRounds(s.Settings) {
			others = append(others, date)
		}
	}
	if len(others) > 0 {
		s.warnf(warning.StudyMayDiffer, warning.Subjects{Dates: others},
			"a run has one set of settings, so it may give other calls: the log has other settings for %s", phrase.Dates(others))
	}
	return nil
}
