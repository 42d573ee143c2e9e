package main

import (
	"os"
	"path/filepath"
	"strings"
	"testing"
)

func file(t *testing.T, text string) string {
	path := filepath.Join(t.TempDir(), "swabs.csv")
	err := os.WriteFile(path, []byte(text), 0o600)
	if err != nil {
		t.Fatal(err)
	}
	return path
}

func TestEachLayoutCountsItsOwnDays(t *testing.T) {
	whole := file(t, "person,day,ct\na,1,35\na,5,20\nb,5,22\nb,6,40\n")
	fromPeak := file(t, "person,day,ct\nc,-4,20\nc,0,20\nc,1,25\nd,0,21\nd,1,26\n")
	var out strings.Builder
	err := run([]string{"--whole", whole, "--from-peak", fromPeak}, &out)
	if err != nil {
		t.Fatal(err)
	}
	days := strings.Split(out.String(), "\n")[1:]
	// Day 1 has one of the two whole infections and no swab from before a peak. Day 6 has two of four swabs.
	for day, want := range map[int]string{1: "{Virus: 0.50,", 2: "{Virus: 0.00,", 5: "{Virus: 1.00,", 6: "{Virus: 0.50,", 22: "{Virus: 0.00,"} {
		if !strings.HasPrefix(days[day], want) {
			t.Errorf("day %d is %s, not %s", day, days[day], want)
		}
	}
}
