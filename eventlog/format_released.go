package eventlog

import (
	"slices"

	"google.golang.org/protobuf/reflect/protoreflect"
)

// releasedFormats describes, from format 1 on, what each released format can hold.
// A description never changes, so its numbers and names are written out here, and not
// taken from constants that a later release could move.
var releasedFormats = []releasedFormat{
	{
		fields: map[protoreflect.Name][]protoreflect.FieldNumber{
			"Event": upTo(17), "Genesis": upTo(2), "Settings": upTo(9), "Value": upTo(2), "Batch": upTo(7), "Rows": upTo(14),
			"Retraction": upTo(3), "Close": upTo(1), "Retry": upTo(1), "Basis": upTo(2), "Denoiser": upTo(11), "Provenance": upTo(9),
			"Prior": upTo(4), "Iteration": upTo(6), "State": upTo(4), "Decision": upTo(15), "Warning": upTo(2), "Failure": upTo(3),
			"Withdrawal": upTo(2), "Confirmation": upTo(2), "Signature": upTo(2),
		},
		columns:   map[uint32][]protoreflect.FieldNumber{1: {6, 8, 11}, 2: {6, 7, 9, 10}, 3: {6, 8}, 4: {8, 12, 13, 14}, 5: {6, 13}},
		decoders:  map[string][]string{"gamp": {"1"}, "bp": {"1"}, "coma": {"1"}, "dd": {"1"}, "lipo": {"1"}},
		denoisers: map[string][]string{"bernoulli": {"1"}, "family": {"1"}, "ct": {"1"}, "seir": {"1"}},
		warnings: []string{
			"denoiser", "fresh-start", "invalid-results", "missing-results", "no-valid-tests", "not-converged", "overloaded",
			"overruled-result", "prior-misfit", "saturated", "stray-results", "undated", "unexplained-pool", "unsettled",
		},
		lastResult: 3, lastCall: 4,
	},
	{
		fields: map[protoreflect.Name][]protoreflect.FieldNumber{
			"Event": upTo(19), "Genesis": upTo(2), "Settings": append(upTo(10), 30), "Lab": upTo(6), "Policy": upTo(5), "Value": upTo(2),
			"Batch": upTo(10), "Rows": upTo(15), "Details": upTo(3), "Detail": upTo(8), "Action": upTo(5), "Conventions": upTo(2),
			"Convention": upTo(3), "Retraction": upTo(3), "Close": upTo(1), "Retry": upTo(1), "Basis": upTo(2), "Denoiser": upTo(12),
			"Provenance": upTo(9), "Prior": upTo(6), "Iteration": upTo(6), "State": upTo(4), "Decision": upTo(16), "Loads": upTo(10),
			"Warning": upTo(2), "Failure": upTo(3), "Withdrawal": upTo(2), "Confirmation": upTo(2), "Signature": upTo(2),
		},
		columns: map[uint32][]protoreflect.FieldNumber{
			1: {6, 8, 11, 15}, 2: {6, 7, 9, 10}, 3: {6, 8}, 4: {8, 12, 13, 14}, 5: {6, 13, 15}, 7: {6, 15},
		},
		decoders: map[string][]string{
			"auto": {}, "gamp": {"1"}, "bp": {"1"}, "levels": {"1"}, "coma": {"1"}, "dd": {"1"}, "lipo": {"1"}, "nbp": {"1"},
		},
		denoisers: map[string][]string{
			"bernoulli": {"1"}, "family": {"1"}, "ct": {"1"}, "seir": {"1"}, "bpcg": {"1"}, "kinetics": {"1"},
		},
		warnings: []string{
			"absurd-ct", "assay", "contradiction", "denoiser", "empty-pool", "fresh-start", "invalid-results", "late-plate",
			"missing-results", "no-sample", "no-valid-tests", "not-converged", "overloaded", "overruled-result", "prior-misfit",
			"saturated", "stray-results", "undated", "unexplained-pool", "unsettled",
		},
		actions: []string{"isolate", "release", "dismiss", "sent-home", "welcomed-back", "told", "note", "erased"},
		options: []string{
			"date", "start-date", "date-order", "decimal", "encoding", "sheet", "column", "ignore-column", "group", "sample-date",
			"layout", "empty-slot", "real-person", "step", "clock", "ct-cutoff", "target", "pool-from", "internal-control",
			"negative-control", "positive-control", "ignore-target", "ignore-sample", "failed-control",
		},
		columnFields: []string{
			"date", "pool", "person", "person_a", "person_b", "family", "risk", "minutes", "proximity", "result", "ct",
			"well", "target", "dye", "task", "omit", "include", "probability", "call", "revision", "joined", "left", "present",
			"absent", "name", "first_name", "last_name", "phone", "barcode", "state", "test", "sample_date", "plate", "distance",
		},
		lastResult: 3, lastCall: 4,
	},
}

// releasedFormat lists everything that the release which introduced a format understands.
type releasedFormat struct {
	// fields gives the field numbers of each message of events.proto.
	fields map[protoreflect.Name][]protoreflect.FieldNumber
	// columns gives, for each kind of table, the fields of Rows after the sharedRowFields.
	columns map[uint32][]protoreflect.FieldNumber
	// decoders and denoisers give the versions of each decoder and each built-in denoiser.
	decoders, denoisers map[string][]string
	// warnings are the codes that a decision can carry. Replay compares the codes, so
	// the release would take a decision with any other code for a forgery.
	warnings []string
	actions  []string
	// options are the options of reading that a Convention can name.
	options []string
	// columnFields are the names that can stand for FIELD in the convention "column FIELD=HEADING".
	columnFields []string
	// lastResult and lastCall are the highest byte values in Rows.result and Decision.calls.
	lastResult, lastCall byte
}

// sharedRowFields is the number of leading fields of Rows that every kind of table has.
const sharedRowFields = 5

// upTo returns the field numbers from 1 to last.
func upTo(last protoreflect.FieldNumber) []protoreflect.FieldNumber {
	numbers := make([]protoreflect.FieldNumber, last)
	for i := range numbers {
		numbers[i] = protoreflect.FieldNumber(i + 1)
	}
	return numbers
}

// holds reports whether the format has everything that one message uses. It does not
// look into nested messages.
func (f releasedFormat) holds(m protoreflect.Message) bool {
	if !setsOnly(m, f.fields[m.Descriptor().Name()]) {
		return false
	}
	switch x := m.Interface().(type) {
	case *Settings:
		return f.decoders[x.GetDecoder()] != nil
	case *Batch:
		return f.columns[x.GetKind()] != nil
	case *Rows:
		columns := f.columns[x.GetKind()]
		return columns != nil && setsOnly(m, append(upTo(sharedRowFields), columns...)) && noneAbove(x.GetResult(), f.lastResult)
	case *Action:
		return slices.Contains(f.actions, x.GetAction()) && (x.GetUntil() == 0 || x.GetAction() == "isolate")
	case *Convention:
		if x.GetOption() == columnOption && !slices.Contains(f.columnFields, x.columnField()) {
			return false
		}
		return slices.Contains(f.options, x.GetOption())
	case *Provenance:
		return slices.Contains(f.decoders[x.GetDecoder()], x.GetDecoderVersion())
	case *Denoiser:
		return !x.GetBuiltin() || slices.Contains(f.denoisers[x.GetName()], x.GetVersion())
	case *Decision:
		return noneAbove(x.GetCalls(), f.lastCall)
	case *Warning:
		return slices.Contains(f.warnings, x.GetCode())
	}
	return true
}

// setsOnly reports whether every field that is set in m is one of the allowed fields.
func setsOnly(m protoreflect.Message, allowed []protoreflect.FieldNumber) bool {
	return everyField(m, func(field protoreflect.FieldDescriptor, _ protoreflect.Value) bool {
		return slices.Contains(allowed, field.Number())
	})
}

func noneAbove(codes []byte, last byte) bool { return len(codes) == 0 || slices.Max(codes) <= last }
