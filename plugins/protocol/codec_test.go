package protocol_test

import (
	"math/rand/v2"
	"slices"
	"testing"

	"google.golang.org/grpc/mem"
	"google.golang.org/protobuf/proto"

	"github.com/gtpipe/gtpipe/plugins/protocol"
)

func largeRequest() *protocol.OpenRequest {
	vector := protocol.Pack(slices.Repeat([]float32{1, 2, 3}, 6000))
	return &protocol.OpenRequest{
		People: 18_000, Family: vector, FalsePositive: 0.001, Params: map[string]float64{"a": 1, "b": 2},
		Days:  []*protocol.Day{{Ago: 3, A: vector[:40], B: vector[4:44]}, {}, {Ago: 1, Negative: vector[:4]}},
		State: &protocol.State{Width: 1, PerPerson: vector, Shared: []float64{0.5, -1}},
	}
}

// frames cuts bytes up as the transport would.
func frames(raw []byte) (pieces mem.BufferSlice) {
	for piece := range slices.Chunk(raw, 1001) {
		pieces = append(pieces, mem.SliceBuffer(piece))
	}
	return pieces
}

func TestTheCodecWritesOrdinaryProtobuf(t *testing.T) {
	want, got := largeRequest(), new(protocol.OpenRequest)
	pieces, err := protocol.Codec().Marshal(want)
	if err != nil {
		t.Fatal(err)
	}
	if err := proto.Unmarshal(pieces.Materialize(), got); err != nil || !proto.Equal(got, want) {
		t.Errorf("the message changed on the way (%v)", err)
	}
}

func TestTheCodecReadsAsProtobufDoes(t *testing.T) {
	sound, err := proto.MarshalOptions{Deterministic: true}.Marshal(largeRequest())
	if err != nil {
		t.Fatal(err)
	}
	random := rand.New(rand.NewPCG(1, 1))
	for trial := range 2000 {
		raw := slices.Clone(sound)
		if trial > 0 {
			// Between the two long vectors and at both ends lies all the structure.
			at := []int{0, 72_000, len(raw) - 130}[trial%3] + random.IntN(130)
			raw[at] ^= 1 << random.IntN(8)
		}
		want, got := new(protocol.OpenRequest), new(protocol.OpenRequest)
		wantErr, err := proto.Unmarshal(raw, want), protocol.Codec().Unmarshal(frames(raw), got)
		// Damage can make a group, an obsolete form that only the usual decoder skips.
		if err == nil && (wantErr != nil || !proto.Equal(got, want)) || err != nil && trial == 0 {
			t.Fatalf("trial %d: got error %v, and the usual decoder %v", trial, err, wantErr)
		}
	}
}
