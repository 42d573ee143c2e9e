package fileformat

import (
	"io"
	"regexp"
	"strings"
)

// rochePart holds the calls of a LightCycler 96. Its RDML has a Cq for every
// curve, even a flat one. Only the call shows that such a Cq is meaningless.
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

// rochePlace names a reaction in both of a LightCycler's files.
type rochePlace struct{ run, react, target string }

// takeRocheCalls reads rochePart, and clears the Cqs that the calls overrule.
func (d *rdml) takeRocheCalls(r io.Reader) error {
	byPlace, byGraph := map[rochePlace]*rdmlData{}, map[string]*rdmlData{}
	for _, run := range d.runs {
		for i, x := range run.data {
			byPlace[rochePlace{run.id, x.react, x.target}] = &run.data[i]
		}
	}
	var place rochePlace
	// curve is the reaction that awaits its call, and analysed is that of the last graphId.
	var curve, analysed *rdmlData
	err := walkXML(r, d.budget.cancel, func(e element) error {
		switch e.Name.Local {
		case "run":
			place.run = e.attr("id")
			return checkRDMLName(place.run)
		case "react":
			place.react = e.attr("id")
			return checkRDMLName(place.react)
		case "factGraph":
			place.target = e.attr("targetId")
			curve = byPlace[place]
			if curve != nil && len(byGraph) < maxRDMLElements {
				byGraph[e.attr("id")] = curve
			}
		}
		return nil
	}, func(name string, text []byte) error {
		switch {
		case name == "graphId": // an analysis, in which the user may have changed the call
			curve = byGraph[string(text)]
			analysed = curve
		case name == "failureType" && analysed != nil:
			if string(text) != "None" {
				analysed.addRemark(failureHeading, string(text))
			}
			analysed = nil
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
