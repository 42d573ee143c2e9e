package fileformat

import (
	"fmt"
	"math"
	"regexp"
	"strconv"
	"strings"
	"time"
)

const (
	// excelDigits is how many significant digits Excel keeps of a number.
	excelDigits = 15
	// leastRounded is the least number with more than excelDigits whole digits.
	leastRounded = 1e15
)

// numberFormat is the part of a cell's format that changes what it means.
type numberFormat struct {
	date, clock, percent bool
	// digits is the width to which a whole number is padded, as in 007.
	digits int
}

// builtinFormat describes the formats that ECMA-376 part 1, 18.8.30, gives by number.
func builtinFormat(id string) numberFormat {
	n, _ := strconv.Atoi(id)
	return numberFormat{
		date:    n >= 14 && n <= 17 || n == 22 || n >= 27 && n <= 31 || n >= 50 && n <= 58,
		clock:   n >= 18 && n <= 21 || n >= 45 && n <= 47,
		percent: n == 9 || n == 10,
	}
}

// formatLiteral matches quoted and escaped text, colours and locales. A bracket
// that is never closed takes the rest of the code; otherwise every later match
// would search that far again.
var formatLiteral = regexp.MustCompile(`"[^"]*"|[\\_*].|\[[^\]hms][^\]]*\]?|\[magenta\]|general|standard`)

// customFormat describes a format code such as "000" or "mm/dd/yy".
func customFormat(code string) numberFormat {
	if strings.Trim(code, "0") == "" {
		return numberFormat{digits: min(len(code), 32)}
	}
	code = formatLiteral.ReplaceAllString(strings.ToLower(code), "")
	return numberFormat{date: strings.ContainsAny(code, "dy"), clock: strings.ContainsAny(code, "hs"), percent: strings.Contains(code, "%")}
}

// show gives the text of a number cell. date1904 says that the workbook counts
// its days from 1904.
func (f numberFormat) show(v float64, date1904 bool) string {
	switch {
	case math.Abs(v) >= leastRounded:
		// Written out, a long barcode would end in digits that nobody typed.
		// Readers refuse the form 1.23456789012345E+18 as an id.
		return strconv.FormatFloat(v, 'E', excelDigits-1, 64)
	case f.date && v >= 1 && v < 1e6:
		day := time.Date(1899, time.December, 30, 0, 0, 0, 0, time.UTC)
		if date1904 {
			day = time.Date(1904, time.January, 1, 0, 0, 0, 0, time.UTC)
		}
		return day.AddDate(0, 0, int(v+1e-8)).Format(time.DateOnly)
	case f.clock && v >= 0 && v < 1e3:
		seconds := int(math.Round(v * 24 * 60 * 60))
		return fmt.Sprintf("%d:%02d:%02d", seconds/3600, seconds/60%60, seconds%60)
	case f.percent:
		return strconv.FormatFloat(100*v, 'g', excelDigits, 64) + "%"
	case v == math.Trunc(v):
		return fmt.Sprintf("%0*.0f", f.digits, v)
	}
	return strconv.FormatFloat(v, 'g', excelDigits, 64)
}
