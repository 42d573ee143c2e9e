package page

import (
	"cmp"

	"github.com/gtpipe/gtpipe/input"
	"github.com/gtpipe/gtpipe/internal/cohort/roster"
)

// firstLines is how many lines of a register open its view, and how many more
// of people whom it warns of. The rest are fetched when somebody needs them.
const firstLines = 200

// Register is a round's register, whose lines go by their place.
type Register struct {
	Length int `json:"length"`
	// Expected counts the first lines, whose people are to give a sample. On a budget the others were not asked.
	Expected int `json:"expected"`
	// Places are those of the lines that are spelt out, column by column. Group indexes Groups.
	Places   []int    `json:"places"`
	People   []string `json:"people"`
	Names    []string `json:"names"`
	Barcodes []string `json:"barcodes"`
	Group    []int    `json:"group"`
	Groups   []string `json:"groups"`
	// The rest cover all lines. States leaves out the samples that were received or not asked for,
	// and Outside are those who have left or not yet joined.
	States    map[int]input.SampleState `json:"states"`
	Isolating []int                     `json:"isolating"`
	Outside   []int                     `json:"outside"`
	// Barred are the others whom no plan takes, and Reasons says why.
	Barred  []int          `json:"barred"`
	Reasons map[int]string `json:"reasons"`
	// Unlisted are those whom the register lacks, and Begun says that it has a sample as received.
	Unlisted []int `json:"unlisted"`
	Begun    bool  `json:"begun"`
}

// ReadRegister returns the register of the round on a day, with all its lines or the first.
func ReadRegister(d Day, whole bool) (*Register, error) {
	lines, expected, errLines := registerLines(d.View, d.Date)
	samples, err := roster.ReadSamples(d.View, d.Date)
	err = cmp.Or(errLines, err)
	if err != nil {
		return nil, err
	}
	r := &Register{
		Length: len(lines), Expected: expected, Places: []int{}, States: map[int]input.SampleState{}, Isolating: []int{}, Outside: []int{},
		Barred: []int{}, Reasons: map[int]string{}, Unlisted: []int{}, Begun: samples.Received > 0,
	}
	numbers, warned := map[input.Groups]int{}, map[*[]int]int{}
	for i, s := range lines {
		spelt := whole || i < firstLines
		mark := func(list *[]int, is bool) {
			if !is {
				return
			}
			*list = append(*list, i)
			if s.State == input.Received || s.Unlisted {
				warned[list]++
				spelt = spelt || warned[list] <= firstLines
			}
		}
		mark(&r.Isolating, s.Isolating)
		mark(&r.Barred, s.Barred != "" && !s.Isolating)
		mark(&r.Outside, !s.Belongs(d.Date))
		mark(&r.Unlisted, s.Unlisted)
		if s.Barred != "" && !s.Isolating {
			r.Reasons[i] = s.Barred
		}
		if s.State != input.Received && i < expected {
			r.States[i] = s.State
		}
		if !spelt {
			continue
		}
		group, known := numbers[s.Groups]
		if !known {
			group = len(r.Groups)
			numbers[s.Groups], r.Groups = group, append(r.Groups, s.Groups.String())
		}
		r.Places, r.People, r.Group = append(r.Places, i), append(r.People, s.Person), append(r.Group, group)
		r.Names, r.Barcodes = append(r.Names, d.Names[s.Person].Name), append(r.Barcodes, s.Barcode)
	}
	return r, nil
}
