package round

import (
	"slices"

	"github.com/gtpipe/gtpipe/eventlog"
	"github.com/gtpipe/gtpipe/input"
	"github.com/gtpipe/gtpipe/internal/cohort"
	"github.com/gtpipe/gtpipe/plugins/protocol"
	"github.com/gtpipe/gtpipe/plugins/sdk"
)

// A sideSource is one kind of logged information that a round uses besides its
// own pools and results.
type sideSource struct {
	// days returns the days that have a table each. It is nil for the list of
	// people, which is one table for the whole round.
	days func(window) (first, last input.Day)
	// read returns the source's tables for the days from first to last, and the Rows events that they come from.
	read func(view eventlog.View, first, last input.Day) (map[input.Day]*input.Table, []uint64, error)
	// lastEvent returns the last event that may change those tables. It may return 0 in place of an event up to seq.
	lastEvent func(view eventlog.View, seq uint64, first, last input.Day) uint64
	// joiners returns, in byte order, the people whom a table brings into the round. Such a source is read
	// whatever the denoiser declares. A source without joiners is read only if one of its inputs is declared.
	joiners func(*Round, *input.Table) []string
	// inputs are what a denoiser may ask to be sent from the source.
	inputs []sideInput
}

// A sideInput is one part of sdk.Round or sdk.Day that a denoiser may declare.
type sideInput struct {
	declared func(*eventlog.Denoiser) bool
	// ofDay says that the part belongs to sdk.Day, and is given for each earlier day that has a table.
	// Otherwise day is nil in the functions, and the table is that of the round's own day, or nil.
	ofDay bool
	// give fills in the part from a table, and reports whether the part has anything in it.
	give func(r *Round, table *input.Table, day *sdk.Day) bool
	// fields returns the part as bytes, for the round's fingerprint.
	fields func(side *sdk.Round, day *sdk.Day) [][]byte
	// mark goes into the fingerprint of a denoiser that declares the part, so that declaring the part revises a round.
	// The parts of the first two releases have no mark, and their empty fields are hashed even if they are not declared.
	mark string
	// lastEvent, if set, is like the source's lastEvent, for events that change only this part.
	lastEvent func(view eventlog.View, seq uint64, first, last input.Day) uint64
}

// sideSources is the one table of side inputs. Assemble reads what the table lists,
// the fingerprint hashes it, and Touched watches it for changes.
//
// Logged fingerprints depend on the order of the table and on each input's fields.
// So a new input goes last in its source, and has a mark.
//
// If a new input reads another column of the list of people, changesFamilyOrRisk or
// noteRegrouping in package intake must compare that column too. Otherwise past rounds are not revised.
var sideSources = []*sideSource{listSource, contactSource, testSource, atHomeSource}

var listSource = &sideSource{
	read: eachDay(cohort.People),
	lastEvent: func(view eventlog.View, seq uint64, _, date input.Day) uint64 {
		return cohort.LastListing(view, seq, cohort.Horizon(date))
	},
	joiners: (*Round).listedMembers,
	inputs: []sideInput{{
		declared: (*eventlog.Denoiser).GetUsesFamilies,
		give:     (*Round).giveFamilies,
		fields:   func(side *sdk.Round, _ *sdk.Day) [][]byte { return [][]byte{protocol.Pack(side.Family)} },
	}, {
		declared: (*eventlog.Denoiser).GetUsesRisk,
		give:     (*Round).giveRisks,
		fields:   func(side *sdk.Round, _ *sdk.Day) [][]byte { return [][]byte{protocol.Pack(side.Risk)} },
	}, {
		declared:  (*eventlog.Denoiser).GetUsesGroups,
		mark:      "groups",
		give:      (*Round).giveGroupings,
		fields:    groupingFields,
		lastEvent: lastRegrouping,
	}, {
		// The round's people, whom the fingerprint has anyway, are all that this input changes.
		declared:  (*eventlog.Denoiser).GetUsesEveryone,
		mark:      "everyone",
		give:      func(*Round, *input.Table, *sdk.Day) bool { return true },
		fields:    func(*sdk.Round, *sdk.Day) [][]byte { return nil },
		lastEvent: lastRegrouping,
	}},
}

var contactSource = &sideSource{
	// A contact on the round's own day is too late to show in that day's sample.
	days: window.contactDays,
	read: eachDay(func(view eventlog.View, date input.Day) (cohort.Input, error) {
		return cohort.Rows(view, input.Contacts, date)
	}),
	lastEvent: func(view eventlog.View, _ uint64, first, last input.Day) uint64 {
		return cohort.LastEvent(view, eventlog.TypeContacts, first, last)
	},
	joiners: everybodyNamed,
	inputs: []sideInput{{
		declared: (*eventlog.Denoiser).GetUsesContacts,
		ofDay:    true,
		give:     (*Round).giveContacts,
		fields: func(_ *sdk.Round, day *sdk.Day) [][]byte {
			c := day.Contacts
			return [][]byte{protocol.Pack(c.A), protocol.Pack(c.B), protocol.Pack(c.Minutes), protocol.Pack(c.Proximity)}
		},
	}},
}

var testSource = &sideSource{
	// The tests of the round's own day go to the decoder, and the earlier tests to the denoiser.
	days:      func(w window) (first, last input.Day) { return w.testsFrom, w.day },
	read:      eachDay(cohort.Tests),
	lastEvent: lastTestEvent,
	joiners:   everybodyNamed,
	inputs: []sideInput{{
		declared: (*eventlog.Denoiser).GetUsesTests,
		ofDay:    true,
		give:     (*Round).giveTests,
		fields: func(_ *sdk.Round, day *sdk.Day) [][]byte {
			return [][]byte{protocol.Pack(day.Positive), protocol.Pack(day.Negative)}
		},
	}, {
		declared: (*eventlog.Denoiser).GetUsesHomeTests,
		mark:     "home tests",
		ofDay:    true,
		give:     (*Round).giveHomeTests,
		fields:   func(_ *sdk.Round, day *sdk.Day) [][]byte { return homeTestFields(day.HomeTests) },
	}, {
		declared: (*eventlog.Denoiser).GetUsesHomeTests,
		mark:     "today's home tests",
		give:     (*Round).giveTodaysHomeTests,
		fields: func(side *sdk.Round, _ *sdk.Day) [][]byte {
			return append(homeTestFields(side.HomeTests), numbersField(side.HomeFalsePositive, side.HomeFalseNegative))
		},
	}},
}

var atHomeSource = &sideSource{
	days:      window.contactDays,
	read:      readAtHome,
	lastEvent: lastAtHomeEvent,
	inputs: []sideInput{{
		declared: (*eventlog.Denoiser).GetUsesAtHome,
		mark:     "at home",
		ofDay:    true,
		give:     (*Round).giveAtHome,
		fields:   func(_ *sdk.Round, day *sdk.Day) [][]byte { return [][]byte{protocol.Pack(day.AtHome)} },
	}},
}

// eachDay makes a source's read of a function that reads one day's table.
func eachDay(read func(eventlog.View, input.Day) (cohort.Input, error)) func(eventlog.View, input.Day, input.Day) (map[input.Day]*input.Table, []uint64, error) {
	return func(view eventlog.View, first, last input.Day) (tables map[input.Day]*input.Table, events []uint64, err error) {
		tables = map[input.Day]*input.Table{}
		for date := first; date <= last; date++ {
			rows, err := read(view, date)
			if err != nil {
				return nil, nil, err
			}
			tables[date], events = rows.Table, append(events, rows.Events...)
		}
		return tables, events, nil
	}
}

func everybodyNamed(_ *Round, table *input.Table) []string { return idsOf(table) }

func lastRegrouping(view eventlog.View, seq uint64, _, date input.Day) uint64 {
	return cohort.LastRegrouping(view, seq, cohort.Horizon(date))
}

// lastTestEvent is a source's lastEvent for the individual tests of the samples from first to last.
func lastTestEvent(view eventlog.View, seq uint64, first, last input.Day) uint64 {
	return max(
		cohort.LastEvent(view, eventlog.TypeStatus, first, last),
		// A test may name a barcode, and the samples say whose barcode that is.
		cohort.LastEvent(view, eventlog.TypeSamples, first, last),
		cohort.TubesMovedSince(view, seq, first, last))
}

// span returns the days whose tables the round of a date reads.
func (s *sideSource) span(date input.Day, w window) (first, last input.Day) {
	if s.days == nil {
		return date, date
	}
	return s.days(w)
}

// isReadFor reports whether a round reads the source. denoiser is called only if the answer depends on the denoiser.
func (s *sideSource) isReadFor(denoiser func() *eventlog.Denoiser) bool {
	return s.joiners != nil || slices.ContainsFunc(s.inputs, func(in sideInput) bool { return in.declared(denoiser()) })
}

// sideTables holds the tables that were read for a round, by source and date.
// The list of people is under the window's day.
type sideTables map[*sideSource]map[input.Day]*input.Table

// readSide reads the sources of a round, and notes the events as the round's inputs.
func (r *Round) readSide(view eventlog.View, w window) (sideTables, error) {
	tables := sideTables{}
	for _, source := range sideSources {
		if !source.isReadFor(func() *eventlog.Denoiser { return r.Denoiser }) {
			continue
		}
		first, last := source.span(r.Date, w)
		byDate, events, err := source.read(view, first, last)
		if err != nil {
			return nil, err
		}
		if source.days == nil {
			byDate = map[input.Day]*input.Table{w.day: byDate[r.Date]}
		}
		tables[source], r.inputs = byDate, append(r.inputs, events...)
	}
	return tables, nil
}

// giveDeclared fills in the inputs that the denoiser declares, from the tables of a date: the inputs of
// one earlier day or, if day is nil, the inputs of the whole round. It reports whether any has content.
func (r *Round) giveDeclared(tables sideTables, date input.Day, day *sdk.Day) (given bool) {
	for _, source := range sideSources {
		table := tables[source][date]
		if table == nil && day != nil {
			continue
		}
		for _, in := range source.inputs {
			if in.ofDay == (day != nil) && in.declared(r.Denoiser) && in.give(r, table, day) {
				given = true
			}
		}
	}
	return given
}

// sideFields returns the bytes to hash for one day or, if day is nil, for the whole round.
func (r *Round) sideFields(side *sdk.Round, day *sdk.Day) (fields [][]byte) {
	for _, source := range sideSources {
		for _, in := range source.inputs {
			if in.mark != "" && !in.declared(r.Denoiser) {
				continue
			}
			if in.mark != "" && day == nil {
				fields = append(fields, []byte(in.mark))
			}
			if in.ofDay == (day != nil) {
				fields = append(fields, in.fields(side, day)...)
			}
		}
	}
	return fields
}

// lastSideEvent returns the last event about anything that readSide may have read for a round, or
// 0 if checked has taken every such event into account. checked is the round's latest outcome or confirmation.
func lastSideEvent(view eventlog.View, date input.Day, checked eventlog.Entry) (seq uint64) {
	// The index does not say where the tests began, but they never begin before the contacts.
	widest := window{day: date, contactsFrom: checked.ContactsFrom, testsFrom: checked.ContactsFrom}
	if date == input.Undated {
		// Any later input would move the day that stands in for the round's date.
		widest.day = input.LastDay + 1
	}
	// The denoiser is looked up only for news, because that takes reading a decision.
	denoiser := func() *eventlog.Denoiser { return DenoiserOf(view, date) }
	for _, source := range sideSources {
		first, last := source.span(date, widest)
		event := source.lastEvent(view, checked.AsOf, first, last)
		if event > max(seq, checked.AsOf) && source.isReadFor(denoiser) {
			seq = event
		}
		for _, in := range source.inputs {
			if in.lastEvent == nil {
				continue
			}
			event = in.lastEvent(view, checked.AsOf, first, last)
			if event > max(seq, checked.AsOf) && in.declared(denoiser()) {
				seq = event
			}
		}
	}
	return seq
}
