package cellvalue

import (
	"fmt"
	"regexp"
	"strconv"
	"strings"

	"golang.org/x/text/unicode/norm"
)

// Numbers reads the numbers of one file, and learns its decimal mark from them.
type Numbers struct {
	// Mark is '.' or ',' if the user named the decimal mark.
	Mark byte
	// PointMayGroup says that the file could write a thousand as 1.000. Files
	// separated by commas, JSON and workbooks do not.
	PointMayGroup bool
	// MinutesFirst says that 1:30 is minutes and seconds, not hours and minutes.
	MinutesFirst bool

	sawPoint, sawComma bool
}

var (
	decimalForm = regexp.MustCompile(`^[+-]?(\d+[.,]?\d*|[.,]\d+)([eE][+-]?\d+)?$`)
	eitherForm  = regexp.MustCompile(`^[+-]?[1-9]\d{0,2}[.,]\d{3}$`)
	groupedForm = regexp.MustCompile(`^([+-]?[1-9]\d{0,2}(?:(?:,\d{3})+|(?:\.\d{3})+|(?: \d{3})+|(?:['’]\d{3})+))(?:([.,])(\d+))?$`)
	clockForm   = regexp.MustCompile(`^(\d{1,4}):([0-5]\d)(?::([0-5]\d))?$`)
	unitForm    = regexp.MustCompile(`^(.*\d) ?(\pL+)\.?$`)
)

// Parse reads a number that may have thousands marks.
func (n *Numbers) Parse(s string) (float32, error) {
	if v, decimals, ok := plainNumber(s); ok {
		switch {
		case decimals == 0:
			return v, nil
		case decimals != 3:
			n.sawPoint = true
			return v, nil
		case n.Mark != ',' && !n.PointMayGroup:
			return v, nil
		}
	}
	s = plainForm(s)
	if eitherForm.MatchString(s) {
		return n.either(s)
	}
	if m := groupedForm.FindStringSubmatch(s); m != nil && (m[2] == "" || !strings.Contains(m[1], m[2])) {
		n.saw(m[2])
		return Small(strings.NewReplacer(",", "", ".", "", " ", "", "'", "", "’", "").Replace(m[1]) + "." + m[3])
	}
	v, err := Small(s)
	if err == nil {
		n.saw(s)
	}
	return v, err
}

func (n *Numbers) saw(s string) {
	n.sawPoint, n.sawComma = n.sawPoint || strings.Contains(s, "."), n.sawComma || strings.Contains(s, ",")
}

// either reads 1,250 or 1.250.
func (n *Numbers) either(s string) (float32, error) {
	mark, decimal := s[len(s)-4], n.Mark
	switch {
	case decimal != 0:
	case mark == '.' && (!n.PointMayGroup || n.sawPoint), n.sawPoint && !n.sawComma:
		decimal = '.'
	case n.sawComma && !n.sawPoint:
		decimal = ','
	default:
		return 0, fmt.Errorf("%q %w: %q may mark decimals or thousands; give --decimal point or --decimal comma", s, ErrUndecided, mark)
	}
	if mark != decimal {
		s = strings.Replace(s, string(mark), "", 1)
	}
	return Small(s)
}

// Minutes reads a duration: a number of the given unit, which is in minutes,
// or h:mm, or a number with a unit of its own.
func (n *Numbers) Minutes(s string, unit float32) (float32, error) {
	v, err := n.Parse(s)
	if err == nil {
		return v * unit, nil
	}
	if m := clockForm.FindStringSubmatch(s); m != nil {
		if n.MinutesFirst && m[3] == "" {
			m[1], m[2], m[3] = "", m[1], m[2]
		}
		return float32(float64(atoi(m[1])*3600+atoi(m[2])*60+atoi(m[3])) / 60), nil
	}
	if m := unitForm.FindStringSubmatch(s); m != nil && TimeUnit(m[2]) != 0 {
		v, err = n.Parse(m[1])
		return v * TimeUnit(m[2]), err
	}
	return 0, err
}

// TimeUnit returns the minutes in a unit such as "h" or "sec", or 0.
func TimeUnit(s string) float32 {
	switch Key(s) {
	case "ms", "msec", "milliseconds":
		return 1. / 60_000
	case "s", "sec", "secs", "second", "seconds", "sek", "sekunden", "secondes", "segundos":
		return 1. / 60
	case "m", "min", "mins", "minute", "minutes", "minuten", "minutos":
		return 1
	case "h", "hr", "hrs", "hour", "hours", "std", "stunden", "heures", "horas":
		return 60
	}
	return 0
}

// Small reads a number that is never in the thousands, such as a Ct, so that
// either mark is the decimal one.
func Small(s string) (float32, error) {
	if v, _, ok := plainNumber(s); ok {
		return v, nil
	}
	if plain := plainForm(s); decimalForm.MatchString(plain) {
		if v, err := strconv.ParseFloat(strings.Replace(plain, ",", ".", 1), 32); err == nil {
			return float32(v), nil
		}
	}
	return 0, fmt.Errorf("%.40q is not a number; correct it, or leave it empty if it is unknown", s)
}

// Probability reads a fraction or a percentage. percent says that a number
// without the sign is one too.
func Probability(s string, percent bool) (float32, error) {
	s, signed := strings.CutSuffix(plainForm(s), "%")
	v, err := Small(strings.TrimSpace(s))
	if signed || percent {
		v /= 100
	}
	return v, err
}

// plainForm turns full-width digits, odd spaces and the minus sign into ASCII.
func plainForm(s string) string { return strings.ReplaceAll(norm.NFKC.String(s), "−", "-") }

// plainNumber reads up to 7 digits with an optional point. Both sides of the
// division are exact in float32, so the result is rounded correctly.
func plainNumber(s string) (v float32, decimals int, ok bool) {
	whole, digits, point := 0, 0, -1
	for i := range len(s) {
		switch c := s[i]; {
		case c >= '0' && c <= '9' && digits < 7:
			whole, digits = whole*10+int(c-'0'), digits+1
		case c == '.' && point < 0:
			point = i
		default:
			return 0, 0, false
		}
	}
	if point >= 0 {
		decimals = digits - point
	}
	return float32(whole) / powersOfTen[decimals], decimals, digits > 0
}

var powersOfTen = [...]float32{1, 1e1, 1e2, 1e3, 1e4, 1e5, 1e6, 1e7}

// atoi reads digits that a pattern has matched; none give 0.
func atoi(s string) int {
	n, _ := strconv.Atoi(s)
	return n
}
