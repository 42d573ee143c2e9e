package cellvalue

import (
	"errors"
	"fmt"
	"math/rand/v2"
	"strconv"
	"strings"
	"testing"

	"github.com/gtpipe/gtpipe/input"
)

func TestDateSpellings(t *testing.T) {
	for s := range strings.SplitSeq("2026-03-14|2026/3/14|2026.03.14|14/03/2026|3/14/2026|14.03.26|14-03-2026|20260314|46095|46095.99|"+
		"14 Mar 2026|14-Mar-26|March 14th, 2026|Sat, 14 Mar 2026 23:30:00 GMT|14. März 2026|14MAR2026|2026年3月14日|２０２６-０３-１４|"+
		"2026-03-14T23:59:59-08:00|2026-03-14 00:01|2026-03-14T10:00:00.123Z|3/14/2026 1:05 PM|2026-03-14 08:57:19 PM HST|1773489600|1773489600000", "|") {
		if day, err := new(Dates).Parse(s); err != nil || day.String() != "2026-03-14" {
			t.Errorf("%q: got %v, %v", s, day, err)
		}
	}
	for s := range strings.SplitSeq("2026-02-30|0226-03-14|2206-03-14|14/03|March 2026|14/14/2026|26-03-14|5|10:11:12|soon|2026-03-14 to 2026-03-15|202-03-14|2026-03-140", "|") {
		if day, err := new(Dates).Parse(s); err == nil || errors.Is(err, ErrUndecided) {
			t.Errorf("%q: got %v, %v; want a refusal", s, day, err)
		}
	}
	for _, s := range []string{"03/04/2026", "3.4.26", "03-04-2026 10:00"} {
		if _, err := new(Dates).Parse(s); !errors.Is(err, ErrUndecided) {
			t.Errorf("%q: got %v, want it undecided", s, err)
		}
	}
}

func TestMinutes(t *testing.T) {
	for s, want := range map[string]float32{
		"12": 12, "12.5": 12.5, "12,5": 12.5, ".5": 0.5, "0,125": 0.125, "1.250": 1.25, "1.5E+03": 1500, "1,234.5": 1234.5, "1.234,5": 1234.5,
		"1\u00a0234,5": 1234.5, "1'234": 1234, "1,234,567": 1234567, "１２": 12, "−3": -3, "1:30": 90, "0:01:30": 1.5, "15 min": 15, "1,5h": 90,
	} {
		if got, err := new(Numbers).Minutes(s, 1); err != nil || got != want {
			t.Errorf("%q: got %v, %v; want %v", s, got, err, want)
		}
	}
	for _, s := range []string{"NaN", "inf", "0x10", "1_0", "1e99", "1,2,3", "1.234.5", "12 km", "5-10", ".", "1,250"} {
		if got, err := new(Numbers).Minutes(s, 1); err == nil {
			t.Errorf("%q: got %v, want a refusal", s, got)
		}
	}
}

func TestSmallRoundsAsStrconvDoes(t *testing.T) {
	random := rand.New(rand.NewPCG(1, 1))
	for range 100_000 {
		digits := fmt.Sprintf("%0*d", 1+random.IntN(7), random.IntN(10_000_000)>>random.IntN(20))
		point := random.IntN(len(digits) + 1)
		s := digits[:point] + "." + digits[point:]
		want, _ := strconv.ParseFloat(s, 32)
		if got, err := Small(s); err != nil || got != float32(want) {
			t.Fatalf("%q: got %v, %v; want %v", s, got, err, want)
		}
	}
}

func TestResultSpellings(t *testing.T) {
	for want, spellings := range map[input.Result]string{
		input.Positive: "positive|POS.|Detected|+|++|+ve|(+)|1|1.0|TRUE|ｐｏｓ|Presence|22,5",
		input.Negative: "Negative|neg|Not Detected|non-reactive|-|-ve|(-)|0|false|No Amp|Undetermined|42",
		input.Invalid:  "invalid|Inconclusive|indeterminate|equivocal|+/-|positive?|failed",
		0:              "|n/a|pending|not tested|?",
	} {
		for s := range strings.SplitSeq(spellings, "|") {
			if got, err := (&Outcomes{Final: true}).Result(s); err != nil || got.Judge(40) != want {
				t.Errorf("%q: got %+v, %v; want %v", s, got, err, want)
			}
		}
	}
	for _, s := range []string{"not positive", "pos/neg", "2", "-1", "0.5", "x"} {
		if got, err := (&Outcomes{Final: true}).Result(s); err == nil {
			t.Errorf("%q: got %+v, want a refusal", s, got)
		}
	}
}

func TestInstrumentCts(t *testing.T) {
	for _, s := range []string{"", "NaN", "N/A", "n. def.", "Undetermined", "No Cq", "-", "-1", "0.00", ">40"} {
		if got, err := (&Outcomes{Instrument: true}).Ct(s); err != nil || got != noAmplification {
			t.Errorf("%q: got %+v, %v", s, got, err)
		}
	}
	for _, s := range []string{"#N/A", "#DIV/0!", "-3", "2318", ">20", "about 20"} {
		if got, err := (&Outcomes{Instrument: true}).Ct(s); err == nil {
			t.Errorf("%q: got %+v, want a refusal", s, got)
		}
	}
}

func TestWellName(t *testing.T) {
	for s, want := range map[string]string{"A01": "A1", "h12": "H12", "P024": "P24", "P025": "P025", "A00": "A00", "Q01": "Q01", "007": "007", "": ""} {
		if got := WellName(s); got != want {
			t.Errorf("%q: got %q, want %q", s, got, want)
		}
	}
}
