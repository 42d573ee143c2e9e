package protocol

import (
	"encoding/binary"
	"errors"
	"io"

	"google.golang.org/grpc/encoding"
	grpcproto "google.golang.org/grpc/encoding/proto"
	"google.golang.org/grpc/mem"
	"google.golang.org/protobuf/encoding/protowire"
	"google.golang.org/protobuf/proto"
	"google.golang.org/protobuf/reflect/protoreflect"
)

// Codec returns a gRPC codec that reads and writes ordinary protobuf, but sends
// vectors from where they lie and receives each with one copy. The usual codec
// makes three copies in fresh memory, which at a million people cost more than
// the denoising. A message must not change until its call has returned.
func Codec() encoding.CodecV2 { return codec{encoding.GetCodecV2(grpcproto.Name)} }

type codec struct{ encoding.CodecV2 }

// large is the size from which a message is worth taking apart.
const large = 64 << 10

var errMalformed = errors.New("a protobuf message is malformed")

func (c codec) Marshal(v any) (mem.BufferSlice, error) {
	if m, ok := v.(proto.Message); ok && proto.Size(m) >= large {
		return scatter(nil, m.ProtoReflect())
	}
	return c.CodecV2.Marshal(v)
}

func (c codec) Unmarshal(data mem.BufferSlice, v any) error {
	m, ok := v.(proto.Message)
	if !ok || data.Len() < large {
		return c.CodecV2.Unmarshal(data, v)
	}
	r := data.Reader()
	defer r.Close()
	proto.Reset(m)
	return gather(r, data.Len(), m.ProtoReflect())
}

func isVector(f protoreflect.FieldDescriptor) bool {
	return f != nil && f.Kind() == protoreflect.BytesKind && !f.IsList()
}

func isNested(f protoreflect.FieldDescriptor) bool {
	return f != nil && f.Kind() == protoreflect.MessageKind && !f.IsMap()
}

// scatter appends the pieces of m: its vectors and nested messages, and then
// all else in one. Protobuf lets fields come in any order.
func scatter(out mem.BufferSlice, m protoreflect.Message) (_ mem.BufferSlice, err error) {
	begin := func(f protoreflect.FieldDescriptor, size int) {
		out = append(out, mem.SliceBuffer(protowire.AppendVarint(protowire.AppendTag(nil, f.Number(), protowire.BytesType), uint64(size))))
	}
	nest := func(f protoreflect.FieldDescriptor, inner protoreflect.Message) {
		if err == nil {
			begin(f, proto.Size(inner.Interface()))
			out, err = scatter(out, inner)
		}
	}
	rest := m.New()
	rest.SetUnknown(m.GetUnknown())
	for f, value := range m.Range {
		switch {
		case isVector(f):
			begin(f, len(value.Bytes()))
			out = append(out, mem.SliceBuffer(value.Bytes()))
		case isNested(f) && f.IsList():
			for i := range value.List().Len() {
				nest(f, value.List().Get(i).Message())
			}
		case isNested(f):
			nest(f, value.Message())
		default:
			rest.Set(f, value)
		}
	}
	last, errRest := proto.Marshal(rest.Interface())
	return append(out, mem.SliceBuffer(last)), errors.Join(err, errRest)
}

// gather reads size bytes into m: vectors and nested messages itself, and all
// else through the usual decoder.
func gather(r *mem.Reader, size int, m protoreflect.Message) error {
	var rest []byte
	end := r.Remaining() - size
	for r.Remaining() > end {
		tag, number, length, err := readField(r)
		if err != nil || length > uint64(max(r.Remaining()-end, 0)) {
			return errMalformed
		}
		id, wire := protowire.DecodeTag(tag)
		f := m.Descriptor().Fields().ByNumber(id)
		if wire == protowire.BytesType && isNested(f) {
			if err := gather(r, int(length), nested(m, f)); err != nil {
				return err
			}
			continue
		}
		content := make([]byte, length)
		if _, err := io.ReadFull(r, content); err != nil {
			return err
		}
		if wire == protowire.BytesType && isVector(f) {
			m.Set(f, protoreflect.ValueOfBytes(content))
			continue
		}
		if rest = protowire.AppendVarint(rest, tag); wire == protowire.VarintType || wire == protowire.BytesType {
			rest = protowire.AppendVarint(rest, number)
		}
		rest = append(rest, content...)
	}
	if r.Remaining() != end {
		return errMalformed
	}
	return proto.UnmarshalOptions{Merge: true}.Unmarshal(rest, m.Interface())
}

// readField reads a field's tag and the number that follows it, if one does,
// and returns the length of what is left of the field.
func readField(r *mem.Reader) (tag, number, length uint64, err error) {
	if tag, err = binary.ReadUvarint(r); err != nil {
		return 0, 0, 0, err
	}
	switch _, wire := protowire.DecodeTag(tag); wire {
	case protowire.VarintType:
		number, err = binary.ReadUvarint(r)
		return tag, number, 0, err
	case protowire.BytesType:
		number, err = binary.ReadUvarint(r)
		return tag, number, number, err
	case protowire.Fixed32Type:
		return tag, 0, 4, nil
	case protowire.Fixed64Type:
		return tag, 0, 8, nil
	default:
		return 0, 0, 0, errMalformed
	}
}

func nested(m protoreflect.Message, f protoreflect.FieldDescriptor) protoreflect.Message {
	if f.IsList() {
		return m.Mutable(f).List().AppendMutable().Message()
	}
	return m.Mutable(f).Message()
}
