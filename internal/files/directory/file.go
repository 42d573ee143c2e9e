package directory

import (
	"cmp"
	"maps"
	"slices"
)

// Batch identifies a list of people in a log. The hash is that of the log after the batch's
// event, so the same number in another log, or in a restored one, is another Batch.
type Batch struct {
	Event uint64 `json:"event"`
	Hash  string `json:"hash"`
}

// File is the content of a names file. The methods of File never change it.
type File struct {
	// Log is the hash of the first event of the file's log. It is empty in a file that the second release wrote.
	Log string
	// base holds the people who were erased, and the names that the second release stored without a batch.
	base   Book
	series []series
}

// series is lists that have mostly the same rows, such as a school's daily export.
// A row that successive lists repeat is stored once.
type series struct {
	Batches []Batch `json:"batches"`
	Rows    []row   `json:"rows"`
}

// row is what the lists Batches[From:Until] of a series say of one person. Until is 0 while the latest list has the row.
type row struct {
	Person string `json:"person"`
	Cells
	From  int `json:"from,omitempty"`
	Until int `json:"until,omitempty"`
}

// end returns the index after the last list that has a row.
func (s series) end(r row) int { return cmp.Or(r.Until, len(s.Batches)) }

// Batches returns the batches whose lists the file has.
func (f File) Batches() []Batch {
	var batches []Batch
	for _, s := range f.series {
		batches = append(batches, s.Batches...)
	}
	return batches
}

// List returns what a batch gave, without the people who were erased.
func (f File) List(batch Batch) (list List, found bool) {
	for _, s := range f.series {
		at := slices.Index(s.Batches, batch)
		if at < 0 {
			continue
		}
		list = List{}
		for _, r := range s.Rows {
			if r.From <= at && at < s.end(r) {
				list[r.Person] = r.Cells
			}
		}
		return list, true
	}
	return nil, false
}

// Book returns the names that follow from the lists in force. Of two lists, the one with the later event holds.
func (f File) Book(inForce map[Batch]bool) Book {
	// source holds the events of the lists that gave a person's name and phone number.
	type source struct{ name, phone uint64 }
	book, sources := Book{}, map[string]source{}
	maps.Copy(book, f.base)
	for _, s := range f.series {
		events := make([]uint64, len(s.Batches)) // 0 for a list that is not in force
		for i, batch := range s.Batches {
			if inForce[batch] {
				events[i] = batch.Event
			}
		}
		latestIn := map[[2]int]uint64{} // most rows share a few ranges of lists
		for _, r := range s.Rows {
			lists := [2]int{r.From, s.end(r)}
			event, known := latestIn[lists]
			if !known {
				event = slices.Max(events[lists[0]:lists[1]])
				latestIn[lists] = event
			}
			from := sources[r.Person]
			var newer Cells
			if r.Name.Given && event > from.name {
				newer.Name, from.name = r.Name, event
			}
			if r.Phone.Given && event > from.phone {
				newer.Phone, from.phone = r.Phone, event
			}
			sources[r.Person] = from
			book.set(r.Person, newer)
		}
	}
	return book
}

// Add returns the file with the list of a batch that it does not have yet. People who were erased are left out.
func (f File) Add(batch Batch, list List) File {
	f.series = slices.Clone(f.series)
	at := f.seriesLike(list)
	if at < 0 {
		at = len(f.series)
		f.series = append(f.series, series{})
	}
	s := &f.series[at]
	index := len(s.Batches)
	s.Batches = append(slices.Clone(s.Batches), batch)
	s.Rows = slices.Clone(s.Rows)
	fresh := maps.Clone(list)
	for i, r := range s.Rows {
		switch {
		case r.Until != 0:
		case list.repeats(r):
			delete(fresh, r.Person)
		default:
			s.Rows[i].Until = index
		}
	}
	for _, person := range slices.Sorted(maps.Keys(fresh)) {
		if !f.IsErased(person) {
			s.Rows = append(s.Rows, row{Person: person, Cells: fresh[person], From: index})
		}
	}
	return f
}

func (l List) repeats(r row) bool {
	cells, listed := l[r.Person]
	return listed && cells == r.Cells
}

// seriesLike returns the index of the series whose latest list has the most in common with a list, or −1.
// The two lists must share over half of the rows of each, so that one person's edit interrupts no long series.
func (f File) seriesLike(list List) int {
	best, mostShared := -1, 0
	for i, s := range f.series {
		latest, shared := 0, 0
		for _, r := range s.Rows {
			if r.Until != 0 {
				continue
			}
			latest++
			if list.repeats(r) {
				shared++
			}
		}
		if shared > mostShared && 2*shared > max(latest, len(list)) {
			best, mostShared = i, shared
		}
	}
	return best
}

// IsErased reports whether the file refuses a person's name.
func (f File) IsErased(person string) bool { return f.base[person].Erased }

// Erased returns the people whose names the file refuses, in byte order.
func (f File) Erased() []string {
	var people []string
	for person, entry := range f.base {
		if entry.Erased {
			people = append(people, person)
		}
	}
	slices.Sort(people)
	return people
}

// Erase returns the file without any name or phone number that some people ever had. The new file refuses theirs.
func (f File) Erase(people ...string) File {
	if len(people) == 0 {
		return f
	}
	base := Book{}
	maps.Copy(base, f.base)
	for _, person := range people {
		base[person] = Entry{Erased: true}
	}
	f.base = base
	f.series = slices.Clone(f.series)
	for i, s := range f.series {
		f.series[i].Rows = slices.DeleteFunc(slices.Clone(s.Rows), func(r row) bool { return f.IsErased(r.Person) })
	}
	return f
}

// Forget returns the file without the rows that only retracted lists have, and says whether there were any.
func (f File) Forget(retracted map[Batch]bool) (rest File, changed bool) {
	f.series = slices.Clone(f.series)
	for i, s := range f.series {
		// keptBefore[n] counts the lists that are not retracted among the first n.
		keptBefore := make([]int, len(s.Batches)+1)
		for n, batch := range s.Batches {
			keptBefore[n+1] = keptBefore[n]
			if !retracted[batch] {
				keptBefore[n+1]++
			}
		}
		isUnused := func(r row) bool { return keptBefore[r.From] == keptBefore[s.end(r)] }
		if slices.ContainsFunc(s.Rows, isUnused) {
			f.series[i].Rows = slices.DeleteFunc(slices.Clone(s.Rows), isUnused)
			changed = true
		}
	}
	return f, changed
}
