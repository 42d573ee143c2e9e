package eventlog

import (
	"cmp"
	"encoding/binary"
	"fmt"
	"slices"

	bolt "go.etcd.io/bbolt"
	"google.golang.org/protobuf/reflect/protoreflect"
)

// highestFormat is the highest format that this build reads and writes.
//
// A log has the lowest format that can hold all of its events. Append raises the
// file's format number together with the first event that needs a higher one, so an
// earlier release either understands the whole log or refuses to open it.
//
// An event that no released format can hold is of highestFormat. Whoever adds a field,
// a decoder version, a warning code or an option of reading after a release must therefore
// raise this number.
const highestFormat uint32 = 3

// HighestFormat returns the highest format that this build reads and writes. It is a
// function because the value of an exported constant is part of the Go API, and cannot rise.
func HighestFormat() uint32 { return highestFormat }

// LatestFormat is the highest format that the second release reads and writes.
//
// Deprecated: Use HighestFormat, which rises with each new format.
const LatestFormat uint32 = 2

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
	return cmp.Or(e.releasedFormat(), highestFormat)
}

// formatToWrite returns the format that Append gives a log together with the event.
//
// The release of format 2 takes the convention "column FIELD=none" to name a column headed
// "none", so such a convention is written in format 3. That release could log the same text
// itself, so Verify, which asks format, still accepts the convention in a log of format 2.
func (e *Event) formatToWrite() uint32 {
	const firstWithNone = 3
	if slices.ContainsFunc(e.GetConventions().GetDeclared(), (*Convention).declaresNoColumn) {
		return max(e.format(), firstWithNone)
	}
	return e.format()
}

// releasedFormat returns the lowest released format that can hold the event, or 0 if none can.
func (e *Event) releasedFormat() uint32 {
	for i, format := range releasedFormats {
		if everyMessage(e.ProtoReflect(), format.holds) {
			return uint32(i + 1)
		}
	}
	return 0
}

// storedFormat returns 0 for a bucket that has no format yet.
func storedFormat(meta *bolt.Bucket) uint32 {
	value := meta.Get(formatKey)
	if len(value) != 4 {
		return 0
	}
	return binary.BigEndian.Uint32(value)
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
