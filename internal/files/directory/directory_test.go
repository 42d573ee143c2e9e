package directory_test

import (
	"bytes"
	"encoding/json"
	"fmt"
	"maps"
	"math/rand/v2"
	"os"
	"strings"
	"testing"

	"github.com/gtpipe/gtpipe/internal/files/directory"
)

func encode(t *testing.T, f directory.File) []byte {
	t.Helper()
	var text bytes.Buffer
	if err := f.Write(&text); err != nil {
		t.Fatal(err)
	}
	return text.Bytes()
}

func parse(t *testing.T, text []byte) directory.File {
	t.Helper()
	f, err := directory.Parse(text)
	if err != nil {
		t.Fatal(err)
	}
	return f
}

// The second release wrote testdata/release-2.names. The file is never made again.
func TestReleasedNamesOpenWhole(t *testing.T) {
	text, err := os.ReadFile("testdata/release-2.names")
	if err != nil {
		t.Fatal(err)
	}
	released := directory.Book{
		"p1": {Name: "Pupil 1", Phone: "555-0100"},
		"p2": {Name: "Élève 2", Phone: "555-0101"},
		"p3": {Name: "Pupil 3", Phone: "555-0102"},
		"p4": {Erased: true},
		"p5": {Name: "Pupil 5"},
		"p6": {Name: "Élève 6"},
	}
	file := parse(t, text)
	if book := file.Book(nil); !maps.Equal(book, released) {
		t.Fatalf("read %v", book)
	}

	// A later list adds to the file, cannot bring an erased name back, and can be retracted.
	list, batch := directory.List{}, directory.Batch{Event: 9}
	list.AddFile([]directory.Entry{{Person: "p4", Phone: "555-0103"}, {Person: "p5", Phone: "555-0104"}}, false, true)
	text = encode(t, file.Add(batch, list))
	file = parse(t, text)
	want := maps.Clone(released)
	want["p5"] = directory.Entry{Name: "Pupil 5", Phone: "555-0104"}
	if book := file.Book(map[directory.Batch]bool{batch: true}); !maps.Equal(book, want) {
		t.Errorf("with the list: %v", book)
	}
	if book := file.Book(nil); !maps.Equal(book, released) {
		t.Errorf("without the list: %v", book)
	}

	// The release, which reads the file as a Book, still finds what it stored.
	var seen directory.Book
	err = json.Unmarshal(text, &seen)
	delete(seen, "")
	if err != nil || !maps.Equal(seen, released) {
		t.Errorf("the release reads %v, %v", seen, err)
	}
}

// The model keeps every list whole, and lays those that are not retracted over each other.
func TestAgainstWholeLists(t *testing.T) {
	for seed := range uint64(200) {
		random := rand.New(rand.NewPCG(seed, 0))
		cell := func() string { return []string{"", "a", "a", "a", "a", "a", "a", "b"}[random.IntN(8)] }
		var file directory.File
		type sent struct {
			rows          []directory.Entry
			names, phones bool
		}
		var lists []sent
		inForce, retracted, erased := map[directory.Batch]bool{}, map[directory.Batch]bool{}, map[string]bool{}
		for range 20 {
			switch step := random.IntN(10); {
			case step == 0:
				person := fmt.Sprint(random.IntN(6))
				file, erased[person] = file.Erase(person), true
			case step < 4 && len(lists) > 0:
				batch := directory.Batch{Event: uint64(1 + random.IntN(len(lists)))}
				inForce[batch], retracted[batch] = false, true
				file, _ = file.Forget(retracted)
			default:
				s := sent{names: random.IntN(5) > 0}
				s.phones = !s.names || random.IntN(5) > 0
				for _, person := range random.Perm(6)[:[]int{1, 5, 6, 6}[random.IntN(4)]] {
					s.rows = append(s.rows, directory.Entry{Person: fmt.Sprint(person), Name: cell(), Phone: cell()})
				}
				lists = append(lists, s)
				list, batch := directory.List{}, directory.Batch{Event: uint64(len(lists))}
				list.AddFile(s.rows, s.names, s.phones)
				file, inForce[batch] = file.Add(batch, list), true
			}
			names, phones := map[string]string{}, map[string]string{}
			for i, s := range lists {
				for _, r := range s.rows {
					counts := inForce[directory.Batch{Event: uint64(i + 1)}] && !erased[r.Person]
					if counts && s.names {
						names[r.Person] = r.Name
					}
					if counts && s.phones {
						phones[r.Person] = r.Phone
					}
				}
			}
			file = parse(t, encode(t, file))
			book := file.Book(inForce)
			for _, person := range strings.Split("012345", "") {
				if want := (directory.Entry{Name: names[person], Phone: phones[person], Erased: erased[person]}); book[person] != want {
					t.Fatalf("seed %d: person %s has %+v, want %+v", seed, person, book[person], want)
				}
			}
		}
	}
}

// Two schools each send their list daily, with one joiner, and somebody is edited in between.
func TestDailyListsAreStoredOnce(t *testing.T) {
	const people, days = 1000, 30
	var file directory.File
	var event uint64
	add := func(school string, first, last int) {
		var rows []directory.Entry
		for i := first; i < last; i++ {
			rows = append(rows, directory.Entry{Person: fmt.Sprint(school, i), Name: fmt.Sprint("Pupil ", i)})
		}
		list := directory.List{}
		list.AddFile(rows, true, false)
		event++
		file = file.Add(directory.Batch{Event: event}, list)
	}
	for day := range days {
		add("a", 0, people+day)
		add("b", 0, people+day)
		add("a", day, day+1)
	}
	if rows := bytes.Count(encode(t, file), []byte("Pupil")); rows > 2*people+3*days {
		t.Errorf("the file has %d rows", rows)
	}
}

func TestScrubbingAFileThatIsCutOffAnywhere(t *testing.T) {
	list := directory.List{}
	list.AddFile([]directory.Entry{{Person: `p"1`, Name: `Ψ "Ψ}`, Phone: "777"}, {Person: "p2", Name: "Kept"}}, true, true)
	text := encode(t, parse(t, []byte(`{"p\"1":{"name":"ΨΨ","phone":"777"},"q":{"name":"Kept"}}`)).Add(directory.Batch{Event: 2}, list))
	for n := range text {
		scrubbed := directory.Scrub(text[:n], `p"1`)
		if bytes.ContainsAny(scrubbed, "Ψ7") || bytes.Count(scrubbed, []byte("Kept")) != bytes.Count(text[:n], []byte("Kept")) {
			t.Fatalf("%s became %s", text[:n], scrubbed)
		}
	}
	parse(t, directory.Scrub(text, `p"1`))
}

func TestAListGivesNoNameToSomebodyErased(t *testing.T) {
	list := directory.List{}
	list.AddFile([]directory.Entry{{Person: "a", Name: "Pupil One", Phone: "555-0101"}, {Person: "b", Name: "Pupil Two"}}, true, true)
	got := directory.Book{"a": {Erased: true}}.With(list)
	if want := (directory.Book{"a": {Erased: true}, "b": {Name: "Pupil Two"}}); !maps.Equal(got, want) {
		t.Errorf("got %v, want %v", got, want)
	}
}
