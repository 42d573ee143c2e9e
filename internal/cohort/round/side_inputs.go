package round

import (
	"github.com/gtpipe/gtpipe/eventlog"
	"github.com/gtpipe/gtpipe/input"
	"github.com/gtpipe/gtpipe/internal/cohort"
	"github.com/gtpipe/gtpipe/plugins/protocol"
	"github.com/gtpipe/gtpipe/plugins/sdk"
)

// A sideSource is one kind of logged information that a round uses besides its
// own pools and results.
//
// A source is read whatever the denoiser declares, because the people whom a source
// names join the round, and a decision lists the source's events among its inputs.
type sideSource struct {
	// read returns the source's table for a date.
	read func(eventlog.View, input.Day) (cohort.Input, error)
	// kinds are the kinds of rows that read puts together.
	kinds []input.Kind
	// days returns the days that have a table each. It is nil for the list of
	// people, which is one table for the whole round.
	days func(window) (first, last input.Day)
	// inputs are what a denoiser may ask to be sent from the source.
	inputs []sideInput
}

// A sideInput is one part of sdk.Round or sdk.Day that a denoiser may declare.
// In the functions, day is nil unless the source has a table for each day.
type sideInput struct {
	declared func(*eventlog.Denoiser) bool
	// give fills in the part from a table, and reports whether the part has anything in it.
	give func(r *Round, table *input.Table, day *sdk.Day) bool
	// fields returns the part as bytes, for the round's fingerprint.
	fields func(side *sdk.Round, day *sdk.Day) [][]byte
	// alwaysHashed says that released fingerprints hash the part's empty fields even if the
	// denoiser does not declare the part. A new input must leave alwaysHashed false.
	alwaysHashed bool
}

// sideSources is the one table of side inputs. Assemble reads what the table lists,
// the fingerprint hashes it, and Touched watches it for changes.
//
// Logged fingerprints depend on the order of the table and on each input's fields.
// So a new input goes last.
//
// If a new input reads another column of the list of people, changesFamilyOrRisk in
// package intake must compare that column too. Otherwise past rounds are not revised.
var sideSources = []*sideSource{listSource, contactSource, testSource}

var listSource = &sideSource{
	read:  cohort.People,
	kinds: []input.Kind{input.People},
	inputs: []sideInput{{
		declared:     (*eventlog.Denoiser).GetUsesFamilies,
		alwaysHashed: true,
		give:         (*Round).giveFamilies,
		fields:       func(side *sdk.Round, _ *sdk.Day) [][]byte { return [][]byte{protocol.Pack(side.Family)} },
	}, {
		declared:     (*eventlog.Denoiser).GetUsesRisk,
		alwaysHashed: true,
		give:         (*Round).giveRisks,
		fields:       func(side *sdk.Round, _ *sdk.Day) [][]byte { return [][]byte{protocol.Pack(side.Risk)} },
	}},
}

var contactSource = &sideSource{
	read: func(view eventlog.View, date input.Day) (cohort.Input, error) {
		return cohort.Rows(view, input.Contacts, date)
	},
	kinds: []input.Kind{input.Contacts},
	// A contact on the round's own day is too late to show in that day's sample.
	days: func(w window) (first, last input.Day) { return w.contactsFrom, w.day - 1 },
	inputs: []sideInput{{
		declared:     (*eventlog.Denoiser).GetUsesContacts,
		alwaysHashed: true,
		give:         (*Round).giveContacts,
		fields: func(_ *sdk.Round, day *sdk.Day) [][]byte {
			c := day.Contacts
			return [][]byte{protocol.Pack(c.A), protocol.Pack(c.B), protocol.Pack(c.Minutes), protocol.Pack(c.Proximity)}
		},
	}},
}

var testSource = &sideSource{
	read: cohort.Tests,
	// A test may name a barcode, and the samples say whose barcode that is.
	kinds: []input.Kind{input.Status, input.Samples},
	// The tests of the round's own day go to the decoder, and the earlier tests to the denoiser.
	days: func(w window) (first, last input.Day) { return w.testsFrom, w.day },
	inputs: []sideInput{{
		declared:     (*eventlog.Denoiser).GetUsesTests,
		alwaysHashed: true,
		give:         (*Round).giveTests,
		fields: func(_ *sdk.Round, day *sdk.Day) [][]byte {
			return [][]byte{protocol.Pack(day.Positive), protocol.Pack(day.Negative)}
		},
	}},
}

func (s *sideSource) daily() bool { return s.days != nil }

// sideTables holds the tables that were read for a round, by source and date. The one
// table of a source that is not daily is under Undated.
type sideTables map[*sideSource]map[input.Day]*input.Table

// readSide reads every source for a round, and notes the events as the round's inputs.
func (r *Round) readSide(view eventlog.View, w window) (sideTables, error) {
	tables := sideTables{}
	for _, source := range sideSources {
		tables[source] = map[input.Day]*input.Table{}
		first, last := r.Date, r.Date
		if source.daily() {
			first, last = source.days(w)
		}
		for date := first; date <= last; date++ {
			read, err := source.read(view, date)
			if err != nil {
				return nil, err
			}
			r.inputs = append(r.inputs, read.Events...)
			if source.daily() {
				tables[source][date] = read.Table
			} else {
				tables[source][input.Undated] = read.Table
			}
		}
	}
	return tables, nil
}

// giveDeclared fills in the inputs that the denoiser declares: the inputs of one earlier
// day or, if day is nil, the inputs of the whole round. It reports whether any has content.
func (r *Round) giveDeclared(tables sideTables, date input.Day, day *sdk.Day) (given bool) {
	for _, source := range sideSources {
		table := tables[source][date]
		if table == nil || source.daily() != (day != nil) {
			continue
		}
		for _, in := range source.inputs {
			if in.declared(r.Denoiser) && in.give(r, table, day) {
				given = true
			}
		}
	}
	return given
}

// sideFields returns the bytes to hash for one day or, if day is nil, for the whole round.
func (r *Round) sideFields(side *sdk.Round, day *sdk.Day) (fields [][]byte) {
	for _, source := range sideSources {
		if source.daily() != (day != nil) {
			continue
		}
		for _, in := range source.inputs {
			if in.alwaysHashed || in.declared(r.Denoiser) {
				fields = append(fields, in.fields(side, day)...)
			}
		}
	}
	return fields
}

// lastSideEvent returns the last event about any row that readSide may have read for a
// round. checked is the round's latest outcome or confirmation.
func lastSideEvent(view eventlog.View, date input.Day, checked eventlog.Entry) (seq uint64) {
	// The index does not say where the tests began, but they never begin before the contacts.
	widest := window{day: date, contactsFrom: checked.ContactsFrom, testsFrom: checked.ContactsFrom}
	if date == input.Undated {
		// Any later input would move the day that stands in for the round's date.
		widest.day = input.LastDay + 1
	}
	for _, source := range sideSources {
		if !source.daily() {
			seq = max(seq, cohort.LastListing(view, checked.AsOf, cohort.Horizon(date)))
			continue
		}
		first, last := source.days(widest)
		for _, kind := range source.kinds {
			seq = max(seq, cohort.LastEvent(view, eventlog.TypeOf(kind), first, last))
		}
		if source == testSource {
			seq = max(seq, cohort.TubesMovedSince(view, checked.AsOf, first, last))
		}
	}
	return seq
}
