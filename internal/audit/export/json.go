package export

import (
	"bufio"
	"encoding/hex"
	"encoding/json"
	"fmt"
	"io"
	"iter"
	"math"
	"strconv"
	"time"

	"google.golang.org/protobuf/reflect/protoreflect"

	"github.com/gtpipe/gtpipe/calls"
	"github.com/gtpipe/gtpipe/eventlog"
	"github.com/gtpipe/gtpipe/input"
	"github.com/gtpipe/gtpipe/internal/cohort/budget"
)

// JSONLines writes each event as one line of JSON: seq, hash, type, time, date
// and body. The body has the fields of events.proto, with those that are
// packed there spelled out.
func JSONLines(w io.Writer, events iter.Seq2[eventlog.Record, error]) error {
	out := jsonWriter{bufio.NewWriter(w)}
	for record, err := range events {
		if err != nil {
			return err
		}
		fmt.Fprintf(out, `{"seq":%d,"hash":"%s","type":"%s","time":"%s","date":"%s","body":`,
			record.Seq, record.Hash, record.Type(), record.When().Format(time.RFC3339Nano), record.Day().Cell())
		event := record.ProtoReflect()
		out.message(event.Get(event.WhichOneof(event.Descriptor().Oneofs().ByName("body"))).Message())
		if _, err := out.WriteString("}\n"); err != nil {
			return err
		}
	}
	return out.Flush()
}

// jsonWriter walks messages by reflection, so that a new field cannot be
// forgotten. Its Writer keeps the first error.
type jsonWriter struct{ *bufio.Writer }

func (w jsonWriter) raw(text string) { _, _ = w.WriteString(text) }

func (w jsonWriter) text(s string) {
	quoted, _ := json.Marshal(s) // a string always can be
	_, _ = w.Write(quoted)
}

// number writes the shortest text that gives the value back. JSON has no NaN.
func (w jsonWriter) number(x float64, bits int) {
	if math.IsNaN(x) || math.IsInf(x, 0) {
		w.raw("null")
		return
	}
	_, _ = w.Write(strconv.AppendFloat(w.AvailableBuffer(), x, 'g', -1, bits))
}

func (w jsonWriter) list(open string, n int, item func(i int), end string) {
	w.raw(open)
	for i := range n {
		if i > 0 {
			w.raw(",")
		}
		item(i)
	}
	w.raw(end)
}

func (w jsonWriter) message(m protoreflect.Message) {
	fields := m.Descriptor().Fields()
	w.list("{", fields.Len(), func(i int) {
		w.text(string(fields.Get(i).Name()))
		w.raw(":")
		w.field(m, fields.Get(i))
	}, "}")
}

func (w jsonWriter) field(m protoreflect.Message, field protoreflect.FieldDescriptor) {
	value := m.Get(field)
	if field.HasOptionalKeyword() && !m.Has(field) {
		w.raw("null")
		return
	}
	switch field.Name() {
	case "people", "person_ids", "group_ids", "sample_ids", "well_names":
		ids := eventlog.SplitIDs(value.String())
		w.list("[", len(ids), func(i int) { w.text(ids[i]) }, "]")
	case "calls":
		w.list("[", len(value.Bytes()), func(i int) { w.text(calls.Call(value.Bytes()[i]).String()) }, "]")
	case "result":
		w.list("[", len(value.Bytes()), func(i int) { w.text(input.Result(value.Bytes()[i]).String()) }, "]")
	case "reasons":
		w.list("[", len(value.Bytes()), func(i int) { w.text(budget.Reason(value.Bytes()[i]).String()) }, "]")
	case "delta":
		delta := (&eventlog.Iteration{Delta: value.Bytes()}).UnpackDelta()
		w.list("[", len(delta), func(i int) { w.number(float64(delta[i]), 32) }, "]")
	case "kind":
		// A mishap's kind is text already, and a table's kind is a number.
		if field.Kind() == protoreflect.StringKind {
			w.text(value.String())
		} else {
			w.text(input.Kind(value.Uint()).String())
		}
	case "contacts_from", "rows_date", "ran_on":
		w.text(input.Day(value.Int()).Cell())
	default:
		if field.IsList() {
			w.list("[", value.List().Len(), func(i int) { w.value(field.Kind(), value.List().Get(i)) }, "]")
		} else {
			w.value(field.Kind(), value)
		}
	}
}

func (w jsonWriter) value(kind protoreflect.Kind, value protoreflect.Value) {
	switch kind {
	case protoreflect.MessageKind:
		w.message(value.Message())
	case protoreflect.StringKind:
		w.text(value.String())
	case protoreflect.BytesKind:
		w.text(hex.EncodeToString(value.Bytes()))
	case protoreflect.FloatKind:
		w.number(value.Float(), 32)
	case protoreflect.DoubleKind:
		w.number(value.Float(), 64)
	default:
		w.raw(value.String())
	}
}
