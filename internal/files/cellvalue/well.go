package cellvalue

import (
	"strconv"
	"strings"
)

// Well is a place on a plate of up to 384 wells, counted from 0.
type Well struct{ Row, Column int }

// ParseWell reads A1, a01 and the like, up to P24.
func ParseWell(s string) (Well, bool) {
	if len(s) < 2 || len(s) > 4 || !IsWhole(s[1:]) {
		return Well{}, false
	}
	row := strings.Index("ABCDEFGHIJKLMNOP", strings.ToUpper(s[:1]))
	column, _ := strconv.Atoi(s[1:])
	return Well{row, column - 1}, row >= 0 && column >= 1 && column <= 24
}

// String gives the well as A1.
func (w Well) String() string { return string(rune('A'+w.Row)) + strconv.Itoa(w.Column+1) }

// WellName gives s as A1 if it names a well, and unchanged otherwise.
func WellName(s string) string {
	if well, ok := ParseWell(s); ok {
		return well.String()
	}
	return s
}
