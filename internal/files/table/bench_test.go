package table_test

import (
	"bytes"
	"fmt"
	"math/rand/v2"
	"testing"

	"github.com/gtpipe/gtpipe/input"
	"github.com/gtpipe/gtpipe/internal/files/table"
)

// cleanContacts has people in random order, the worst for the interning of ids.
func cleanContacts(rows, people int) []byte {
	random := rand.New(rand.NewPCG(1, 2))
	file := append(make([]byte, 0, 44*rows), "date,person_a,person_b,minutes,proximity\n"...)
	for i := range rows {
		a := random.IntN(people)
		b := (a + 1 + random.IntN(people-1)) % people
		file = fmt.Appendf(file, "2026-03-%02d,p%d,p%d,%.1f,%.3f\n", 1+16*i/rows, a, b, 120*random.Float64(), random.Float64())
	}
	return file
}

func BenchmarkReadContacts(b *testing.B) {
	const rows = 2_000_000
	for _, people := range []int{1000, 100_000, 1_000_000} {
		b.Run(fmt.Sprint(people, "people"), func(b *testing.B) {
			file := cleanContacts(rows, people)
			b.SetBytes(int64(len(file)))
			b.ReportAllocs()
			for b.Loop() {
				if _, _, err := table.Read(b.Context(), bytes.NewReader(file), "f", input.Contacts, table.Options{}); err != nil {
					b.Fatal(err)
				}
			}
			b.ReportMetric(float64(b.N)*rows/b.Elapsed().Seconds(), "rows/s")
		})
	}
}

func TestLongFileIsReadWholeWithoutAllocatingForEachRow(t *testing.T) {
	const rows = 50_000
	file := cleanContacts(rows, 100)
	windows := bytes.ReplaceAll(file, []byte("\n"), []byte("\r\n"))
	var got *input.Table
	allocations := testing.AllocsPerRun(1, func() {
		var err error
		if got, _, err = table.Read(t.Context(), bytes.NewReader(windows), "f", input.Contacts, table.Options{}); err != nil {
			t.Fatal(err)
		}
	})
	if got.Len() != rows || got.Row(rows-1).Line != rows+1 || allocations > rows/10 {
		t.Errorf("got %d rows, the last at line %d, in %.0f allocations", got.Len(), got.Row(got.Len()-1).Line, allocations)
	}
}
