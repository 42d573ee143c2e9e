package fileformat

import "testing"

func TestANumberShowsNoDigitsThatExcelDidNotKeep(t *testing.T) {
	for number, want := range map[float64]string{
		999999999999999:          "999999999999999",
		1000000000000000:         "1.00000000000000E+15",
		1234567890123450000:      "1.23456789012345E+18",
		-1234567890123450000:     "-1.23456789012345E+18",
		123456789012345000000000: "1.23456789012345E+23",
	} {
		for _, format := range []numberFormat{{}, {digits: 3}, {date: true}} {
			if got := format.show(number, false); got != want {
				t.Errorf("%g in the format %+v is %q, want %q", number, format, got, want)
			}
		}
	}
}
