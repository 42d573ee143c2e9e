package natsbridge

import (
	"strings"

	"github.com/gtpipe/gtpipe/input"
)

// What gtpipe keeps in the broker.
const (
	inputStream   = "GTPIPE_INPUTS"
	outcomeStream = "GTPIPE_OUTCOMES"
	receiptStream = "GTPIPE_RECEIPTS"
	deadStream    = "GTPIPE_DEAD"
	ownerBucket   = "GTPIPE_OWNERS"
	// The object stores, for the large payloads of inputs and of all else.
	uploadBucket   = "GTPIPE_UPLOADS"
	downloadBucket = "GTPIPE_DOWNLOADS"
)

// Every subject is gtpipe.LANE.COHORT.KIND.
type lane string

const (
	inputLane   lane = "in"
	outcomeLane lane = "out"
	receiptLane lane = "taken"
	deadLane    lane = "dead"
)

// Headers beside the upload options.
const (
	// objectHeader names the object that stands in for a message's payload.
	objectHeader = "Gtpipe-Object"
	// inputHeader and inputIDHeader say which input a receipt or dead letter is
	// about, by its place in the stream and by the Nats-Msg-Id that it had.
	inputHeader   = "Gtpipe-Input"
	inputIDHeader = "Gtpipe-Input-Id"
	reasonHeader  = "Gtpipe-Reason"
)

// CloseKind is the kind of input that has a round decoded though results are
// missing. It has no file.
const CloseKind = "close"

// CheckKind returns an *input.Error for a kind that an input cannot have.
func CheckKind(kind string) error {
	if _, err := input.ParseKind(kind); err != nil && kind != CloseKind {
		return input.Errorf("", 0, "%.80q is not a kind of input; use people, contacts, pools, results, status or close", kind)
	}
	return nil
}

// token makes a cohort's name one token of a subject or key. No name holds "=".
func token(cohort string) string { return strings.ReplaceAll(cohort, ".", "=") }

func cohortOf(token string) string { return strings.ReplaceAll(token, "=", ".") }

func (l lane) subject(cohort, kind string) string {
	return "gtpipe." + string(l) + "." + token(cohort) + "." + kind
}

// split returns the cohort and kind of a subject from one of the streams.
func split(subject string) (cohort, kind string) {
	tokens := strings.Split(subject, ".")
	return cohortOf(tokens[len(tokens)-2]), tokens[len(tokens)-1]
}
