package eventlog

import (
	"encoding/binary"
	"errors"
	"math"

	"github.com/gtpipe/gtpipe/calls"
)

// PackDelta returns the logged form of Δ: the upper 16 bits of each value. It
// refuses a value that would lose bits, since what is logged must be what was used.
func PackDelta(delta []float32) ([]byte, error) {
	packed := make([]byte, 2*len(delta))
	var lost uint16
	for i, d := range delta {
		bits := math.Float32bits(d)
		lost |= uint16(bits)
		binary.LittleEndian.PutUint16(packed[2*i:], uint16(bits>>16))
	}
	if lost != 0 {
		return nil, errors.New("the decoder did not round Δ to 16 bits")
	}
	return packed, nil
}

// UnpackDelta returns the iteration's Δ.
func (it *Iteration) UnpackDelta() []float32 {
	packed := it.GetDelta()
	delta := make([]float32, len(packed)/2)
	for i := range delta {
		delta[i] = math.Float32frombits(uint32(binary.LittleEndian.Uint16(packed[2*i:])) << 16)
	}
	return delta
}

// PackCalls returns the logged form of a round's calls.
func PackCalls(c []calls.Call) []byte { return convert[byte](c) }

// UnpackCalls returns the decision's calls.
func (d *Decision) UnpackCalls() []calls.Call { return convert[calls.Call](d.GetCalls()) }
