package intake

import "github.com/gtpipe/gtpipe/input"

// checkBarcodes refuses a barcode that could stand for two people: a barcode that
// two samples of one date share, or a barcode that is another person's id.
func (c *Change) checkBarcodes() error {
	b := c.batchOf(input.Samples)
	for _, p := range b.pieces {
		if p.Detail == nil {
			continue
		}
		samples, err := c.table(input.Samples, p.Date)
		if err != nil {
			return err
		}
		listed, err := c.listedBy(p.Date)
		if err != nil {
			return err
		}
		owners := make(map[string]string, p.Len())
		for row := range samples.Rows() {
			if row.Barcode == "" {
				continue
			}
			other := owners[row.Barcode]
			isPersonID := hasPerson(samples, row.Barcode) || hasPerson(listed, row.Barcode)
			if other == "" && isPersonID {
				other = row.Barcode
			}
			if other != "" && other != row.Person {
				return input.Errorf(b.Source, lastLineWith(p.Table, row.Barcode),
					"barcode %q could stand for %q or %q%s; give each tube its own", row.Barcode, other, row.Person, forDate(p.Date))
			}
			owners[row.Barcode] = row.Person
		}
	}
	return nil
}

// lastLineWith returns the last line of the file that has a barcode, or 0.
func lastLineWith(samples *input.Table, barcode string) int {
	line := 0
	for row := range samples.Rows() {
		if row.Barcode == barcode {
			line = max(line, row.Line)
		}
	}
	return line
}

// hasPerson reports whether a canonical table, which may be nil, names a person.
func hasPerson(t *input.Table, person string) bool {
	return t != nil && sortedHas(t.PersonIDs, person)
}
