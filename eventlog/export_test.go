package eventlog

import "google.golang.org/protobuf/reflect/protoreflect"

// ReleasedFormats is the number of formats that have been released.
func ReleasedFormats() uint32 { return uint32(len(releasedFormats)) }

// IsReleased reports whether the last released format can hold a message, not counting nested ones.
func IsReleased(m protoreflect.ProtoMessage) bool {
	return releasedFormats[len(releasedFormats)-1].holds(m.ProtoReflect())
}

// ReleasedFields returns the field numbers that a message has in the last released format.
func ReleasedFields(message protoreflect.Name) []protoreflect.FieldNumber {
	return releasedFormats[len(releasedFormats)-1].fields[message]
}
