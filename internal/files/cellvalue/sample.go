package cellvalue

import (
	"strings"

	"github.com/gtpipe/gtpipe/input"
)

var (
	receivedWords = NewWords("received arrived ok present p here late tardy collected")
	notHereWords  = NewWords("missing absent a away sick ill lost none not-received no-sample refused")
	rejectedWords = NewWords("rejected leaked insufficient spoiled unlabelled invalid")

	emptyWords = NewWords(`empty empty-slot empty-well empty-tube blank unused not-used vacant void nil nan no-sample no-tube notube no-specimen filler dummy placeholder spare
		water h2o buffer pbs saline vtm utm diluent leer vide vacío`)
	unreadWords = NewWords(`noread no-read no-barcode no-bc nobarcode no-code no-scan not-read not-scanned unread unreadable read-error barcode-error error missing`)
)

// SampleState reads a word for what became of a sample, or for a person's attendance.
func SampleState(s string) (state input.SampleState, known bool) {
	switch key := Key(s); {
	case receivedWords[key]:
		return input.Received, true
	case notHereWords[key]:
		return input.Missing, true
	case rejectedWords[key]:
		return input.Rejected, true
	}
	return 0, false
}

// YesOrNo reads an answer or a tick. An x is neither, since registers use it for both.
func YesOrNo(s string) (yes, known bool) {
	if strings.EqualFold(s, "x") {
		return false, false
	}
	yes = IsYes(s) || s == "✓" || s == "✔"
	return yes, yes || IsNo(s)
}

// IsEmptySlot says whether s is what robots and people write for a place that holds no sample.
// A number may follow, as in EMPTY2, since some programs want every id to be different.
func IsEmptySlot(s string) bool {
	key := Key(s)
	return emptyWords[key] || emptyWords[strings.TrimRight(key, "0123456789")]
}

// IsUnreadBarcode says whether s is what a scanner writes for a barcode that it could not read.
func IsUnreadBarcode(s string) bool { return unreadWords[strings.TrimRight(Key(s), "0123456789")] }
