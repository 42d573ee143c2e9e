package protocol

import (
	"encoding/binary"
	"fmt"
	"slices"
	"unsafe"
)

// Element is a type that vectors are made of.
type Element interface{ float32 | uint32 | int32 }

const elementSize = 4

var littleEndian = binary.NativeEndian.Uint16([]byte{1, 0}) == 1

// Pack returns the wire form of a vector. It may share memory with values.
func Pack[T Element](values []T) []byte {
	if len(values) == 0 {
		return nil
	}
	raw := unsafe.Slice((*byte)(unsafe.Pointer(&values[0])), elementSize*len(values))
	if !littleEndian {
		raw = slices.Clone(raw)
		swapBytes(raw)
	}
	return raw
}

// Unpack returns the vector that raw holds, or nil when raw is empty. It may
// share memory with raw.
func Unpack[T Element](raw []byte) ([]T, error) {
	if len(raw)%elementSize != 0 {
		return nil, fmt.Errorf("%d bytes are not a whole number of 4-byte values", len(raw))
	}
	if len(raw) == 0 {
		return nil, nil
	}
	n, first := len(raw)/elementSize, unsafe.Pointer(&raw[0])
	if littleEndian && uintptr(first)%elementSize == 0 {
		return unsafe.Slice((*T)(first), n), nil
	}
	values := make([]T, n)
	_, err := binary.Decode(raw, binary.LittleEndian, values)
	return values, err
}

func swapBytes(raw []byte) {
	for word := range slices.Chunk(raw, elementSize) {
		slices.Reverse(word)
	}
}
