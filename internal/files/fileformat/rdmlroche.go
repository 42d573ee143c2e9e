package fileformat

import (
	"io"
	"regexp"
	"strings"
)

// rochePart holds the calls of a LightCycler 96. Its RDML has a Cq for every
// curve, even a flat one, which only the call shows to be meaningless.
const rochePart = "calculated_data.xml"

var guid = regexp.MustCompile(`^[0-9a-fA-F]{8}(-[0-9a-fA-F]{4}){3}-[0-9a-fA-F]{12}$`)

// rocheNames gives the names that the user typed. A LightCycler 96 has GUIDs
// for ids, and writes a target as FAM@N1.
func rocheNames(sample, description, target, dye string) (string, string) {
	if guid.MatchString(sample) {
		sample = description
	}
	if target = strings.TrimPrefix(target, dye+"@"); guid.MatchString(target) {
		target = ""
	}
	return sample, target
}

func (d *rdml) takeRocheCalls(r io.Reader) error {
	byPlace, byGraph := map[[3]string]*rdmlData{}, map[string]*rdmlData{}
	for _, run := range d.runs {
		for i, x := range run.data {
			byPlace[[3]string{run.id, x.react, x.target}] = &run.data[i]
		}
	}
	var place [3]string
	var curve *rdmlData
	err := walkXML(r, d.budget.cancel, func(e element) error {
		switch e.Name.Local {
		case "run":
			place[0] = e.attr("id")
		case "react":
			place[1] = e.attr("id")
		case "factGraph":
			place[2] = e.attr("targetId")
			if curve = byPlace[place]; curve != nil && len(byGraph) < maxRDMLElements {
				byGraph[e.attr("id")] = curve
			}
		}
		return nil
	}, func(name string, text []byte) error {
		switch {
		case name == "graphId": // an analysis, in which the user may have changed the call
			curve = byGraph[string(text)]
		case name == "call" && curve != nil:
			curve.call, curve = string(text), nil
		}
		return nil
	})
	for _, x := range byPlace {
		if x.call == "Negative" || x.call == "Invalid" {
			x.cq = ""
		}
	}
	return err
}
