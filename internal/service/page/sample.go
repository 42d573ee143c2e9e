package page

import "github.com/gtpipe/gtpipe/input"

// rowsShown is the most rows in a Sample.
const rowsShown = 5

// Sample shows what a file was taken to say.
type Sample struct {
	Rows []Row `json:"rows"`
	// Results counts all rows by their result or state, in the kinds that have one.
	Results map[string]int `json:"results"`
	// Undated says that some rows have no date.
	Undated bool `json:"undated"`
}

// Row is an input.Row without the fields that it does not use.
type Row struct {
	Date      input.Day      `json:"date,omitzero"`
	Group     string         `json:"group,omitzero"`
	Person    string         `json:"person,omitzero"`
	Other     string         `json:"other,omitzero"`
	Result    input.Result   `json:"result,omitzero"`
	Ct        *float32       `json:"ct,omitzero"`
	Risk      *float32       `json:"risk,omitzero"`
	Minutes   *float32       `json:"minutes,omitzero"`
	Proximity *float32       `json:"proximity,omitzero"`
	Groups    string         `json:"groups,omitzero"`
	Left      input.Day      `json:"left,omitzero"`
	Consent   input.Consent  `json:"consent,omitzero"`
	Barcode   string         `json:"barcode,omitzero"`
	State     string         `json:"state,omitzero"`
	Test      input.TestType `json:"test,omitzero"`
	Ran       input.Day      `json:"ran,omitzero"`
}

// SampleOf returns the first rows of a table, and sums up the rest.
func SampleOf(t *input.Table) Sample {
	s := Sample{Rows: []Row{}, Results: map[string]int{}}
	for r := range t.Rows() {
		state := ""
		if t.Kind == input.Samples {
			state = r.State.String()
			s.Results[state]++
		}
		if len(s.Rows) < rowsShown {
			s.Rows = append(s.Rows, Row{
				r.Date, r.Group, r.Person, r.Other, r.Result, given(r.Ct), given(r.Risk), given(r.Minutes), given(r.Proximity),
				r.Groups.String(), r.Left, r.Consent, r.Barcode, state, r.Test, r.Ran,
			})
		}
		if r.Result != 0 {
			s.Results[r.Result.String()]++
		}
		s.Undated = s.Undated || r.Date == input.Undated
	}
	return s
}

func given(n input.Number) *float32 {
	if !n.Given {
		return nil
	}
	return new(n.Value)
}
