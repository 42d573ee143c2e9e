package eventlog

import (
	"slices"

	"google.golang.org/protobuf/reflect/protoreflect"
)

// What format 1 has. The numbers are written out so that no later constant can move them.
var (
	lastField1 = map[protoreflect.Name]protoreflect.FieldNumber{
		"Event": 17, "Genesis": 2, "Settings": 9, "Value": 2, "Batch": 7, "Rows": 14, "Retraction": 3, "Close": 1, "Retry": 1,
		"Basis": 2, "Denoiser": 11, "Provenance": 9, "Prior": 4, "Iteration": 6, "State": 4, "Decision": 15, "Warning": 2,
		"Failure": 3, "Withdrawal": 2, "Confirmation": 2, "Signature": 2,
	}
	// columns1 gives, for each kind, the fields of Rows after the five that all kinds have.
	columns1 = map[uint32][]protoreflect.FieldNumber{1: {6, 8, 11}, 2: {6, 7, 9, 10}, 3: {6, 8}, 4: {8, 12, 13, 14}, 5: {6, 13}}
	// The decoders and built-in denoisers are each of version 1.
	decoders1  = []string{"gamp", "bp", "coma", "dd", "lipo"}
	denoisers1 = []string{"bernoulli", "family", "ct", "seir"}
	// Replay compares the codes of warnings, so another code would look like a forgery.
	warnings1 = []string{
		"denoiser", "fresh-start", "invalid-results", "missing-results", "no-valid-tests", "not-converged", "overloaded",
		"overruled-result", "prior-misfit", "saturated", "stray-results", "undated", "unexplained-pool", "unsettled",
	}
)

func inFormat1(m protoreflect.Message) bool {
	last := lastField1[m.Descriptor().Name()]
	if !everyField(m, func(f protoreflect.FieldDescriptor, _ protoreflect.Value) bool { return f.Number() <= last }) {
		return false
	}
	switch x := m.Interface().(type) {
	case *Settings:
		return slices.Contains(decoders1, x.GetDecoder())
	case *Batch:
		return columns1[x.GetKind()] != nil
	case *Rows:
		columns := columns1[x.GetKind()]
		return columns != nil && upTo(x.GetResult(), 3) && everyField(m, func(f protoreflect.FieldDescriptor, _ protoreflect.Value) bool {
			return f.Number() <= 5 || slices.Contains(columns, f.Number())
		})
	case *Provenance:
		return slices.Contains(decoders1, x.GetDecoder()) && x.GetDecoderVersion() == "1"
	case *Denoiser:
		return !x.GetBuiltin() || slices.Contains(denoisers1, x.GetName()) && x.GetVersion() == "1"
	case *Decision:
		return upTo(x.GetCalls(), 4)
	case *Warning:
		return slices.Contains(warnings1, x.GetCode())
	}
	return true
}

func upTo(codes []byte, last byte) bool { return len(codes) == 0 || slices.Max(codes) <= last }
