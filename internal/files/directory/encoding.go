package directory

import (
	"encoding/json"
	"errors"
	"fmt"
	"io"
	"regexp"
)

// A names file is one JSON object. The second release wrote a member for each person, with the id
// as its key. Everything newer is in the member with the empty key, which is nobody's id. So
// a file of that release needs no conversion, and that release still reads its own names afterwards.
const (
	ownKey = ""
	format = 2
)

// member is a person's entry or, under ownKey, the rest of the file.
type member struct {
	Entry
	Format int      `json:"format,omitempty"`
	Log    string   `json:"log,omitempty"`
	Series []series `json:"series,omitempty"`
}

// Parse reads a names file of any release.
func Parse(text []byte) (File, error) {
	var members map[string]member
	err := json.Unmarshal(text, &members)
	if err != nil {
		return File{}, err
	}
	if members == nil {
		return File{}, errors.New("it holds no JSON object")
	}
	own := members[ownKey]
	delete(members, ownKey)
	if own.Format > format {
		return File{}, fmt.Errorf("it has format %d, and this gtpipe reads up to %d", own.Format, format)
	}
	f := File{Log: own.Log, base: make(Book, len(members)), series: own.Series}
	for person, m := range members {
		if m.Format != 0 {
			return File{}, fmt.Errorf("the entry of %.40q is not a person's", person)
		}
		f.base[person] = m.Entry
	}
	for _, s := range f.series {
		for _, r := range s.Rows {
			if r.Person == "" || r.From < 0 || r.From >= s.end(r) || s.end(r) > len(s.Batches) {
				return File{}, fmt.Errorf("a row of %.40q belongs to no list", r.Person)
			}
		}
	}
	return f, nil
}

// Write writes the file as Parse reads it.
func (f File) Write(w io.Writer) error {
	members := make(map[string]member, len(f.base)+1)
	for person, entry := range f.base {
		members[person] = member{Entry: entry}
	}
	members[ownKey] = member{Format: format, Log: f.Log, Series: f.series}
	return json.NewEncoder(w).Encode(members)
}

var beginning = regexp.MustCompile(`^\{"(?:[^"\\]|\\.)*":\{"(?:name|phone|erased|format)":`)

// Begins reports whether text is the beginning of a names file.
func Begins(text []byte) bool { return beginning.Match(text) }

// Scrub takes people's names and phone numbers out of the text of a names file, which
// may be too damaged to parse. Scrub misses a name if the id in front of the name is damaged.
func Scrub(text []byte, people ...string) []byte {
	// A cell ends at its closing quote, or where the file was cut off.
	const cell = `"(?:name|phone)":"(?:[^"\\]|\\.?)*(?:"|$)`
	const cells = cell + `(?:,` + cell + `)?`
	for _, person := range people {
		quoted, _ := json.Marshal(person) // a string always has an encoding
		id := regexp.QuoteMeta(string(quoted))
		text = regexp.MustCompile(`("person":`+id+`),`+cells+`|(`+id+`:\{)`+cells).ReplaceAll(text, []byte("$1$2"))
	}
	return text
}
