package page_test

import (
	"context"
	"fmt"
	"testing"
)

// runWording meets warnings and a refusal for which the page has words of its own.
func runWording(chromium context.Context, t *testing.T) {
	served := serve(t)
	c := served.Create("ward", `{"denoiser": "bernoulli", "decoder": "levels", "decoder_version": "1"}`)
	// 25 people are in the rows r, the columns c and two sets of diagonals d and e of a square.
	pools := "pool,person\n"
	for i := range 25 {
		row, column := i/5, i%5
		pools += fmt.Sprintf("r%[2]d,p%[1]d\nc%[3]d,p%[1]d\nd%[4]d,p%[1]d\ne%[5]d,p%[1]d\n", i, row, column, (row+column)%5, (row+2*column)%5)
	}
	c.Post("/pools", pools)
	// p0 is infected, and the wells of r0 and r3 are swapped.
	cts := map[string]int{"r3": 22, "c0": 22, "d0": 22, "e0": 22}
	results := "date,pool,ct\n"
	for _, layer := range "rcde" {
		for k := range 5 {
			pool := fmt.Sprintf("%c%d", layer, k)
			results += fmt.Sprintf("2026-03-02,%s,%d\n", pool, cts[pool])
		}
	}
	c.Post("/results?wait", results)
	c.Get("/rounds/2026-03-02").Has("positive against their members")

	p := openTab(chromium, t, served.URL+"/#/ward/round/2026-03-02/results")
	p.sees("Needs a look", "These positive pools do not fit the other results: r3. Nor do these negative ones: r0.")
	// A file that is dropped on a round would take the round's date.
	p = openTab(chromium, t, served.URL+"/#/ward/upload")
	p.sees("Drop files here")
	p.drop("contacts.csv", "person_a,person_b\np1,p2\n")
	p.sees("it has no date. Say below which day it is of")
	p.lacks("--date")
}
