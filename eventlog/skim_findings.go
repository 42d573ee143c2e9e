package eventlog

import "google.golang.org/protobuf/proto"

// Findings returns the provenance and the loads of the decision that is event seq, without
// the values for each person. What is left of the loads is about the assay and the bench.
func (v View) Findings(seq uint64) (*Decision, error) {
	findings := &Decision{Provenance: new(Provenance)}
	err := v.skim(seq, "decision", func(decision wire) error {
		err := proto.Unmarshal(decision.field("provenance"), findings.GetProvenance())
		if err != nil || len(decision.each("loads")) == 0 {
			return err
		}
		findings.Loads = new(Loads)
		return proto.Unmarshal(decision.message("loads").without("concern", "flagged", "ct", "ct_low", "ct_high"), findings.GetLoads())
	})
	return findings, err
}
