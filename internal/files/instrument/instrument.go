// Package instrument knows what each cycler and pipetting robot writes. To add
// one, describe it in a file of its own and put it into a list below.
package instrument

import (
	"regexp"
	"slices"
	"strings"

	"github.com/gtpipe/gtpipe/internal/files/cellvalue"
)

// The first whose signs fit is taken, so those with common headings come last.
var (
	// Cyclers write results.
	Cyclers = []*Instrument{rotorGene, ariaMx, panther, abbott, cfx, quantStudio, lightCycler}
	// Robots write logs of their transfers.
	Robots = []*Instrument{hamilton, echo}
)

// Instrument is what a family of exports has beyond the usual headings. Lists
// of headings are separated by spaces, and match in any spelling.
type Instrument struct {
	Name string
	// Signs are lists of headings. An export has all of one list.
	Signs []string
	// Columns gives the headings, best first, for our names of columns. "sample"
	// is the pool or the person, whichever was tested.
	Columns map[string]string
	// EmptyCt says that an empty Ct is no amplification.
	EmptyCt bool
	// States are columns that say whether all went well, and Alarms are columns
	// that are empty, 0 or N if it did.
	States, Alarms string
	// Own are further columns that the instrument fills by itself, and that cannot overturn a result or a transfer.
	Own string
	// Channel finds the dye, and perhaps the target, in the title above a header.
	Channel *regexp.Regexp
	// Sheets may hold the results, and Verdicts the instrument's calls on samples.
	Sheets, Verdicts []string
	// Wells are columns that name a pool or a sample by its well, and
	// SourcePlates say which plate a sample's is on.
	Wells, SourcePlates string
}

// Identify returns the instrument that writes such a header, or nil.
func Identify(among []*Instrument, headings []string) *Instrument {
	if among == nil {
		return nil
	}
	keys := cellvalue.Words{}
	for _, heading := range headings {
		if len(heading) <= 80 && heading != "" && !cellvalue.IsWhole(heading[:1]) {
			keys[cellvalue.Key(heading)] = true
		}
	}
	for _, in := range among {
		for _, sign := range in.Signs {
			if !slices.ContainsFunc(strings.Fields(sign), func(heading string) bool { return !keys[strings.ReplaceAll(heading, "-", "")] }) {
				return in
			}
		}
	}
	return nil
}

// Writes says whether a heading is one of the instrument's own that is not read as a field.
func (in *Instrument) Writes(heading string) bool {
	lists := slices.Concat(in.Signs, []string{in.Own, in.States, in.Alarms, in.Wells, in.SourcePlates, in.Columns["plate"]})
	return cellvalue.NewWords(strings.Join(lists, " ")).Has(heading)
}

// ChannelOf reads the nearest title that names one. A nil Instrument finds nothing.
func (in *Instrument) ChannelOf(titles []string) (dye, target string) {
	if in == nil || in.Channel == nil {
		return "", ""
	}
	for _, title := range slices.Backward(titles) {
		if match := in.Channel.FindStringSubmatch(title); match != nil {
			return strings.TrimSpace(match[1]), strings.TrimSpace(strings.Join(match[2:], ""))
		}
	}
	return "", ""
}
