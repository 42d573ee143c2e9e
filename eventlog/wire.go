package eventlog

import (
	"errors"
	"slices"

	"google.golang.org/protobuf/encoding/protowire"
	"google.golang.org/protobuf/proto"
	"google.golang.org/protobuf/reflect/protoreflect"
)

var errIrregular = errors.New("it is not encoded as gtpipe encodes events")

// wire is a protobuf message that is read field by field, without being decoded.
type wire struct {
	bytes  []byte
	fields protoreflect.FieldDescriptors
	// err holds the first fault of the outermost message, or of any message within it.
	err *error
}

func newWire(bytes []byte, of proto.Message) wire {
	return wire{bytes, of.ProtoReflect().Descriptor().Fields(), new(error)}
}

// each returns the contents of every occurrence of a field that has a length: a text, a message or a packed list.
func (w wire) each(name protoreflect.Name) (contents [][]byte) {
	wanted := w.fields.ByName(name).Number()
	for rest := w.bytes; len(rest) > 0; {
		number, typ, size := protowire.ConsumeField(rest)
		if size < 0 || number == wanted && typ != protowire.BytesType {
			*w.err = errIrregular
			return nil
		}
		if number == wanted {
			_, _, tagSize := protowire.ConsumeTag(rest)
			content, _ := protowire.ConsumeBytes(rest[tagSize:])
			contents = append(contents, content)
		}
		rest = rest[size:]
	}
	return contents
}

// field is each for a field that occurs at most once.
func (w wire) field(name protoreflect.Name) []byte {
	contents := w.each(name)
	if len(contents) > 1 {
		*w.err = errIrregular
	}
	if len(contents) != 1 {
		return nil
	}
	return contents[0]
}

// message is field for a field that holds a message.
func (w wire) message(name protoreflect.Name) wire {
	return wire{w.field(name), w.fields.ByName(name).Message().Fields(), w.err}
}

// pick returns the elements of a packed list of numbers that are at some places, which must be in rising order.
func (w wire) pick(name protoreflect.Name, places []int) []uint32 {
	const continues = 0x80 // set in every byte of a number but the last
	packed, at := w.field(name), 0
	picked := make([]uint32, 0, len(places))
	for _, place := range places {
		skipped := 0
		for ; at < place && skipped < len(packed); skipped++ {
			at += int(^packed[skipped] / continues)
		}
		packed = packed[skipped:]
		value, size := protowire.ConsumeVarint(packed)
		if size < 0 {
			*w.err = errIrregular
			return nil
		}
		picked = append(picked, uint32(value))
	}
	return picked
}

// without returns a copy of the message that lacks some fields.
func (w wire) without(names ...protoreflect.Name) (kept []byte) {
	for rest := w.bytes; len(rest) > 0; {
		number, _, size := protowire.ConsumeField(rest)
		if size < 0 {
			*w.err = errIrregular
			return nil
		}
		field := w.fields.ByNumber(number)
		if field == nil || !slices.Contains(names, field.Name()) {
			kept = append(kept, rest[:size]...)
		}
		rest = rest[size:]
	}
	return kept
}
