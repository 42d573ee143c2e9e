package round

import (
	"crypto/sha256"
	"encoding/binary"
	"hash"
	"maps"
	"math"
	"slices"

	"github.com/gtpipe/gtpipe/eventlog"
	"github.com/gtpipe/gtpipe/plugins/protocol"
)

// Provenance names all that the round is made from.
func (r *Round) Provenance(software string) *eventlog.Provenance {
	// An unknown decoder has no version, and Decode reports it.
	method, _ := r.Decoder()
	p := &eventlog.Provenance{
		Basis: r.basis, Settings: r.SettingsAt, Inputs: r.inputs, Denoiser: r.Denoiser,
		Decoder: r.Settings.Decoder, DecoderVersion: method.Version,
		Fingerprint: r.fingerprint(), Software: software,
	}
	if r.Previous != nil {
		p.Previous = r.Previous.Seq
	}
	return p
}

// fingerprint hashes all that reaches the denoiser, the decoder or the
// decision. It leaves out which events said so, and which build computes it.
func (r *Round) fingerprint() []byte {
	d := hasher{sha256.New()}
	s := r.Settings
	d.texts(s.Denoiser, s.Decoder, eventlog.JoinIDs(r.People), eventlog.JoinIDs(r.PoolIDs))
	d.numbers(s.FalsePositive, s.FalseNegative, s.PositiveThreshold, s.RetestThreshold,
		float64(r.Side.Elapsed), float64(len(r.Denoiser.GetParams())), float64(len(r.Side.Days)))
	for _, param := range r.Denoiser.GetParams() {
		d.texts(param.GetName())
		d.numbers(param.GetValue())
	}
	d.fields(r.sideFields(r.Side, nil)...)
	d.fields(protocol.Pack(r.Side.State.Joined))
	for _, day := range r.Side.Days {
		d.numbers(float64(day.Ago))
		d.fields(r.sideFields(r.Side, &day)...)
	}
	if r.Side.Elapsed > 0 {
		d.fields(r.Previous.GetStateSha256())
	}
	// Append fails only for types without a fixed size.
	positive, _ := binary.Append(nil, binary.LittleEndian, r.Problem.Positive)
	d.fields(protocol.Pack(r.Problem.Start), protocol.Pack(r.Problem.Members), positive)
	for _, j := range slices.Sorted(maps.Keys(r.Problem.Rates)) {
		d.numbers(float64(j), r.Problem.Rates[j].FalsePositive, r.Problem.Rates[j].FalseNegative)
	}
	if r.HasLevels() {
		l, a := r.Problem.Learned, r.Problem.Assay
		d.fields(protocol.Pack(r.Problem.Ct))
		d.numbers(slices.Concat([]float64{a.Limit, a.Scatter, a.Cutoff, a.Dilution, r.Settings.OrDefaults().CatchCt, l.Limit, l.Dilution}, l.Scatters, l.Limits, l.Gaps)...)
	}
	if r.HasMishaps() {
		r.hashBench(d)
	}
	if s.ClearByTest {
		d.texts("clear by test")
	}
	for _, w := range r.Warnings {
		d.texts(string(w.Code))
	}
	return d.Sum(nil)
}

// hashBench hashes what only a decoder with mishaps reads: what is known of the bench, and which pools are neighbours.
func (r *Round) hashBench(d hasher) {
	learned := r.Problem.Learned
	d.numbers(learned.Background)
	for _, tally := range learned.Mishaps {
		d.numbers(tally.Events, tally.Chances)
	}
	var places []uint32
	for _, neighbours := range r.Problem.Bench.Neighbours {
		places = append(places, uint32(len(neighbours)))
		for _, neighbour := range neighbours {
			places = append(places, neighbour.Pool, math.Float32bits(neighbour.Share))
		}
	}
	d.fields(protocol.Pack(places))
}

// HashState returns the hash that a decision records of its state.
func HashState(s *eventlog.State) []byte {
	d := hasher{sha256.New()}
	d.fields(protocol.Pack(s.GetPerPerson()))
	d.numbers(s.GetShared()...)
	return d.Sum(nil)
}

// hasher hashes fields with their lengths, so that the fields "ab", "c" and the
// fields "a", "bc" have different hashes.
type hasher struct{ hash.Hash }

func (d hasher) fields(fields ...[]byte) {
	for _, f := range fields {
		d.Write(binary.LittleEndian.AppendUint64(nil, uint64(len(f))))
		d.Write(f)
	}
}

func (d hasher) texts(texts ...string) {
	for _, text := range texts {
		d.fields([]byte(text))
	}
}

func (d hasher) numbers(numbers ...float64) { d.fields(numbersField(numbers...)) }

func numbersField(numbers ...float64) (field []byte) {
	for _, x := range numbers {
		field = binary.LittleEndian.AppendUint64(field, math.Float64bits(x))
	}
	return field
}
