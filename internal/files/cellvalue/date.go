package cellvalue

import (
	"fmt"
	"regexp"
	"strings"
	"time"

	"github.com/gtpipe/gtpipe/input"
)

// Dates reads the dates of one file, and learns from them whether the day or
// the month comes first.
type Dates struct {
	// Order is "dmy", "mdy" or "ymd" if the user named it.
	Order string

	// learned is the order that the date proof showed.
	learned, proof string
	known          map[string]input.Day
	lastText       string
	last           input.Day
}

const maxKnownDates = 4096

var (
	// The date stays as written: the time and its zone are dropped.
	timeOfDay = regexp.MustCompile(`(?i)(?:[T_]|,? +(?:at )?)\d{1,2}(?::\d\d(?::\d\d(?:[.,]\d+)?)?(?: ?[ap]\.?m\.?)?| ?[ap]m)(?: ?(?:[a-z]{1,5})?(?:[+-]\d\d?(?::?\d\d)?)?)$`)
	serial    = regexp.MustCompile(`^(\d{5})(?:[.,]\d+)?$`)
	compact   = regexp.MustCompile(`^(20\d\d)(\d\d)(\d\d)(?:T?\d{6}Z?|\.0)?$`)
	unixTime  = regexp.MustCompile(`^(\d{10})(?:\d{3}|\.\d+)?$`)
	datePart  = regexp.MustCompile(`\d+|\pL+`)

	fillers = NewWords(`st nd rd th er of de 年 月 日 년 월 일 mon monday tue tues tuesday wed wednesday
		thu thur thurs thursday fri friday sat saturday sun sunday`)
	months = []Words{
		NewWords("jan january januar janvier janv enero ene"), NewWords("feb february februar février févr febrero"),
		NewWords("mar march märz mär mrz mars marzo"), NewWords("apr april avril avr abril abr"),
		NewWords("may mai mayo"), NewWords("jun june juni juin junio"), NewWords("jul july juli juillet juil julio"),
		NewWords("aug august août agosto ago"), NewWords("sep sept september septembre septiembre"),
		NewWords("oct october okt oktober octobre octubre"), NewWords("nov november novembre noviembre"),
		NewWords("dec december dez dezember décembre diciembre dic"),
	}
)

// Parse reads a date, a timestamp, an Excel serial or Unix time. The empty
// string gives input.Undated.
func (d *Dates) Parse(s string) (input.Day, error) {
	if s == d.lastText {
		return d.last, nil
	}
	day, ok := d.known[s]
	if !ok && s != "" {
		var err error
		if day, err = d.parse(s); err != nil {
			return 0, err
		}
		if d.known == nil || len(d.known) == maxKnownDates {
			d.known = map[string]input.Day{}
		}
		d.known[strings.Clone(s)] = day
	}
	d.lastText, d.last = s, day
	return day, nil
}

// Learned returns the order that the file's dates showed and the date that
// showed it, or empty strings.
func (d *Dates) Learned() (order, proof string) { return d.learned, d.proof }

func (d *Dates) parse(written string) (input.Day, error) {
	s := plainForm(written)
	if len(s) > 64 {
		return 0, notDate(written)
	}
	if len(s) > 11 && (s[10] == 'T' || s[10] == ' ') && s[4] == '-' && s[7] == '-' && strings.Count(s, "-") == 2 && strings.Contains(s, ":") {
		return d.Parse(s[:10]) // spares files of timestamps the patterns below
	}
	if m := serial.FindStringSubmatch(s); m != nil {
		return input.NewDay(time.Date(1899, time.December, 30+atoi(m[1]), 0, 0, 0, 0, time.UTC).Date())
	}
	if m := compact.FindStringSubmatch(s); m != nil {
		return input.NewDay(atoi(m[1]), time.Month(atoi(m[2])), atoi(m[3]))
	}
	if m := unixTime.FindStringSubmatch(s); m != nil && s[0] == '1' {
		return input.NewDay(time.Unix(int64(atoi(m[1])), 0).UTC().Date())
	}
	s = timeOfDay.ReplaceAllString(s, "")
	numbers, month, ok := dateParts(s)
	switch {
	case ok && month != 0 && len(numbers) == 2:
		if len(numbers[0]) == 4 || d.Order == "ymd" && len(numbers[1]) < 4 {
			return newDay(written, numbers[0], month, numbers[1])
		}
		return newDay(written, numbers[1], month, numbers[0])
	case ok && month == 0 && len(numbers) == 3 && !strings.Contains(s, ":"):
		return d.numeric(written, numbers[0], numbers[1], numbers[2])
	}
	return 0, notDate(written)
}

func notDate(s string) error {
	return fmt.Errorf("%.40q is not a date with a day, a month and a year; write it as YYYY-MM-DD", s)
}

func dateParts(s string) (numbers []string, month int, ok bool) {
parts:
	for _, part := range datePart.FindAllString(s, -1) {
		if IsWhole(part) {
			numbers = append(numbers, part)
			continue
		}
		for i, names := range months {
			if month == 0 && names.Has(part) {
				month = i + 1
				continue parts
			}
		}
		if !fillers.Has(part) {
			return nil, 0, false
		}
	}
	return numbers, month, true
}

func (d *Dates) numeric(written, a, b, c string) (input.Day, error) {
	order := d.Order
	if len(a) == 4 || order == "ymd" {
		return newDay(written, a, atoi(b), c)
	}
	if order == "" {
		var err error
		if order, err = d.infer(written, atoi(a), atoi(b), len(c)); err != nil {
			return 0, err
		}
	}
	if order == "mdy" {
		a, b = b, a
	}
	return newDay(written, c, atoi(b), a)
}

func (d *Dates) infer(written string, a, b, yearDigits int) (string, error) {
	shown := "dmy"
	switch {
	case yearDigits == 2 && strings.Count(written, "-") >= 2:
		return "", fmt.Errorf("the year of %q could come first or last; give --date-order dmy, mdy or ymd", written)
	case a == b, a > 12 && b > 12, a > 31, b > 31, a == 0, b == 0:
		return shown, nil // the same date, or none, either way
	case a <= 12 && b <= 12:
		if d.learned == "" {
			return "", fmt.Errorf("%q %w: day and month could be swapped; give --date-order dmy or --date-order mdy", written, ErrUndecided)
		}
		return d.learned, nil
	case b > 12:
		shown = "mdy"
	}
	if d.learned == "" {
		d.learned, d.proof = shown, written
	}
	if d.learned != shown {
		return "", fmt.Errorf("%q and %q put day and month in different orders; write the dates as YYYY-MM-DD", d.proof, written)
	}
	return shown, nil
}

func newDay(written, year string, month int, day string) (input.Day, error) {
	if len(year) == 2 {
		year = "20" + year
	}
	if len(year) != 4 || len(day) > 2 || month > 99 {
		return 0, notDate(written)
	}
	d, err := input.NewDay(atoi(year), time.Month(month), atoi(day))
	if err != nil && !strings.HasPrefix(err.Error(), written) {
		err = fmt.Errorf("%q: %w", written, err)
	}
	return d, err
}
