package timeline

import (
	"maps"
	"runtime"
	"slices"
	"strings"
	"sync"

	"golang.org/x/sync/errgroup"

	"github.com/gtpipe/gtpipe/eventlog"
	"github.com/gtpipe/gtpipe/input"
	"github.com/gtpipe/gtpipe/internal/cohort"
)

// found holds, for each event of rows, those that concern the person.
type found map[uint64][]input.Row

// find reads in three passes, since samples say which barcodes are the
// person's, and pools which results are.
func find(view eventlog.View, person string, entries []eventlog.Entry) (found, error) {
	f := found{}
	barcodes, pools := map[input.Day][]string{}, map[input.Day]map[string]bool{}
	var mu sync.Mutex
	for pass := range 3 {
		var group errgroup.Group
		group.SetLimit(runtime.GOMAXPROCS(0))
		for _, e := range entries {
			if !e.Type.IsRows() || passOf(e.Type) != pass {
				continue
			}
			group.Go(func() error {
				record, err := view.ReadAs(e.Seq, e.Type)
				ids := append([]string{person}, barcodes[e.Date]...)
				// A test may name the barcode of an earlier day's sample.
				for back := input.Day(1); back <= cohort.BarcodeWithin && e.Type == eventlog.TypeStatus; back++ {
					ids = append(ids, barcodes[e.Date-back]...)
				}
				rows := ofPeople(record.GetRows(), ids)
				if e.Type == eventlog.TypeResults {
					rows = ofPools(record.GetRows(), pools[e.Date], pools[input.Undated], len(view.InForce(input.Pools, e.Date)) > 0)
				}
				mu.Lock()
				defer mu.Unlock()
				f[e.Seq] = rows
				return err
			})
		}
		if err := group.Wait(); err != nil {
			return nil, err
		}
		for _, e := range entries {
			for _, row := range f[e.Seq] {
				if pass == 0 && row.Barcode != "" && row.Barcode != person {
					barcodes[e.Date] = append(barcodes[e.Date], row.Barcode)
				} else if e.Type == eventlog.TypePools {
					if pools[e.Date] == nil {
						pools[e.Date] = map[string]bool{}
					}
					pools[e.Date][cohort.PoolKey(row.Group)] = true
				}
			}
		}
	}
	return f, nil
}

func passOf(typ eventlog.Type) int {
	return map[eventlog.Type]int{eventlog.TypePools: 1, eventlog.TypeStatus: 1, eventlog.TypeResults: 2}[typ]
}

// ofPeople returns the rows that name any of some ids, with that one as Person.
func ofPeople(r *eventlog.Rows, ids []string) (rows []input.Row) {
	numbers, joined := map[uint32]bool{}, "\n"+r.GetPersonIds()
	for _, id := range ids {
		at := strings.Index(joined, "\n"+id+"\n")
		if at >= 0 {
			numbers[uint32(strings.Count(joined[:at], "\n"))] = true
		}
	}
	if len(numbers) == 0 {
		return nil
	}
	others := r.GetOther()
	for _, number := range slices.Sorted(maps.Keys(numbers)) {
		for i, person := range r.GetPerson() {
			if person == number {
				rows = append(rows, r.Brief(i))
			} else if len(others) > 0 && others[i] == number {
				row := r.Brief(i)
				row.Person, row.Other = row.Other, row.Person
				rows = append(rows, row)
			}
		}
	}
	return rows
}

func ofPools(r *eventlog.Rows, dated, undated map[string]bool, hasOwn bool) (rows []input.Row) {
	for row := range r.Table().Rows() {
		key := cohort.PoolKey(row.Group)
		if dated[key] || !hasOwn && undated[key] {
			rows = append(rows, row)
		}
	}
	return rows
}
