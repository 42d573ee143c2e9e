package eventlog

import (
	"fmt"
	"strings"

	"github.com/gtpipe/gtpipe/internal/phrase"
)

// Verification is what Verify found.
type Verification struct {
	// OK says that there are no Faults.
	OK     bool    `json:"ok"`
	Faults []Fault `json:"faults"`
	// Head is the end of the chain, or of its sound part. The counts are of that part.
	Head       Head  `json:"head"`
	Bytes      int64 `json:"bytes"`
	Decisions  int   `json:"decisions"`
	Signatures int   `json:"signatures"`
	// Keys are the public keys that signed, in hexadecimal, and SignedTo is the
	// last event that a signature covers.
	Keys     []string `json:"keys"`
	SignedTo uint64   `json:"signed_to"`
	// KeyChecked says that the given public keys vouch for the whole log.
	KeyChecked bool `json:"key_checked"`
	// GivenHead is nil unless a head was given and found.
	GivenHead *GivenHead `json:"given_head"`
}

// GivenHead is where a log had the head that it was checked against.
type GivenHead struct {
	Head
	// Following counts the later events, for which that head does not vouch.
	Following uint64 `json:"following"`
}

// Fault is something wrong with a log.
type Fault struct {
	// Event is the event concerned, or 0 if there is no one event. If there is,
	// Cause continues a sentence that begins with it.
	Event uint64 `json:"event"`
	Cause string `json:"cause"`
}

// Error implements error.
func (f Fault) Error() string {
	if f.Event == 0 {
		return f.Cause
	}
	return fmt.Sprintf("event %d %s", f.Event, f.Cause)
}

// String gives the findings in plain words, in whole lines.
func (v *Verification) String() string {
	var page phrase.Page
	if !v.OK {
		for _, f := range v.Faults {
			page.Linef("FAILED: %v", f)
		}
		if v.Head.Seq > 0 {
			page.Linef("the chain holds from event 1 to event %d, with head %s", v.Head.Seq, v.Head.Hash)
		}
		return page.String()
	}
	page.Linef("ok: %s with %s; the chain, the references and the index hold", phrase.Count(int(v.Head.Seq), "event"), phrase.Count(v.Decisions, "decision"))
	page.Linef("head %s at event %d", v.Head.Hash, v.Head.Seq)
	if given := v.GivenHead; given != nil && given.Following == 0 {
		page.Linef("that is the given head")
	} else if given != nil {
		page.Linef("the given head is that of event %d; it does not vouch for the %s after it", given.Seq, phrase.Count(int(given.Following), "event"))
	}
	if v.Signatures > 0 {
		whose := "a key that was not checked"
		if v.KeyChecked {
			whose = "the given key"
		}
		page.Linef("signed up to event %d, in %s, by %s: %s", v.SignedTo, phrase.Count(v.Signatures, "signature"), whose, strings.Join(v.Keys, ", "))
	}
	switch {
	case v.GivenHead != nil:
	case v.KeyChecked:
		page.Linef("not ruled out: that later events were cut off; check against a recent --head")
	default:
		page.Linef("not ruled out: that the log was rewritten or cut short as a whole; check against --head or --public-key")
	}
	return page.String()
}
