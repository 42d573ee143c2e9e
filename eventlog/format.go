package eventlog

import (
	"encoding/binary"
	"fmt"

	bolt "go.etcd.io/bbolt"
	"google.golang.org/protobuf/reflect/protoreflect"
)

// LatestFormat is the highest format that this build reads and writes.
//
// A log is of the lowest format that has all that its events use. Append raises
// the file's number together with the first event that needs it, so an earlier
// release either understands the whole log or refuses it.
const LatestFormat = uint32(len(earlierFormats)) + 1

// earlierFormats says, from format 1 on, whether a format has all that one
// message uses. Whatever none of them has is of LatestFormat, so an addition to
// events.proto needs nothing here, until a release has written LatestFormat.
// Then describe that format too. A description never changes.
var earlierFormats = [...]func(protoreflect.Message) bool{inFormat1}

// Format returns the format that the file has now, whichever events are in view.
func (v View) Format() (format uint32, err error) {
	err = v.log.view(func(tx *bolt.Tx) error {
		format = storedFormat(tx.Bucket(metaBucket))
		return nil
	})
	return format, err
}

// format returns the lowest format that can hold the event.
func (e *Event) format() uint32 {
	for i, has := range earlierFormats {
		if everyMessage(e.ProtoReflect(), has) {
			return uint32(i + 1)
		}
	}
	return LatestFormat
}

// storedFormat returns 0 for a bucket that has no format yet.
func storedFormat(meta *bolt.Bucket) uint32 {
	if value := meta.Get(formatKey); len(value) == 4 {
		return binary.BigEndian.Uint32(value)
	}
	return 0
}

func raiseFormat(meta *bolt.Bucket, format uint32) error {
	if format <= storedFormat(meta) {
		return nil
	}
	return meta.Put(formatKey, binary.BigEndian.AppendUint32(nil, format))
}

// checkKnown refuses the fields that Protocol Buffers would pass over in silence.
func (e *Event) checkKnown() (err error) {
	everyMessage(e.ProtoReflect(), func(m protoreflect.Message) bool {
		if len(m.GetUnknown()) > 0 {
			err = fmt.Errorf("its %s has a field that this gtpipe does not know, perhaps from a newer one", m.Descriptor().Name())
		}
		return err == nil
	})
	return err
}

// everyMessage reports whether holds is true of m and of all messages within it.
func everyMessage(m protoreflect.Message, holds func(protoreflect.Message) bool) bool {
	return holds(m) && everyField(m, func(field protoreflect.FieldDescriptor, value protoreflect.Value) bool {
		switch {
		case field.Message() == nil || field.IsMap():
			return true
		case !field.IsList():
			return everyMessage(value.Message(), holds)
		}
		for i := range value.List().Len() {
			if !everyMessage(value.List().Get(i).Message(), holds) {
				return false
			}
		}
		return true
	})
}

// everyField reports whether holds is true of all the fields that are set in m.
func everyField(m protoreflect.Message, holds func(protoreflect.FieldDescriptor, protoreflect.Value) bool) bool {
	all := true
	m.Range(func(field protoreflect.FieldDescriptor, value protoreflect.Value) bool {
		all = holds(field, value)
		return all
	})
	return all
}
