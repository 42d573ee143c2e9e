package worklist

import (
	"bufio"
	"cmp"
	"errors"
	"fmt"
	"io"
	"slices"

	"github.com/gtpipe/gtpipe/input"
	"github.com/gtpipe/gtpipe/internal/files/cellvalue"
)

// Plan is the pipetting that makes one round's pools.
type Plan struct {
	date           input.Day
	size           Size
	samples, pools map[string]Position
	transfers      []transfer
}

// transfer puts some of one person's sample into one pool.
type transfer struct {
	person, pool string
	from, to     Position
}

// NewPlan places the people and pools of a table, which must be of one date,
// on plates of the given size, as Assign does.
func NewPlan(pools *input.Table, size Size) (*Plan, error) {
	if pools.Len() == 0 || pools.Kind != input.Pools {
		return nil, errors.New("there are no pools to lay out")
	}
	p := &Plan{date: pools.Row(0).Date, size: size}
	var err error
	if p.samples, err = Assign(pools.PersonIDs, size); err != nil {
		return nil, fmt.Errorf("samples: %w", err)
	}
	if p.pools, err = Assign(pools.GroupIDs, size); err != nil {
		return nil, fmt.Errorf("pools: %w", err)
	}
	for row := range pools.Rows() {
		if row.Date != p.date {
			return nil, fmt.Errorf("the pools are of several rounds (%s and %s); lay out one at a time", p.date, row.Date)
		}
		p.transfers = append(p.transfers, transfer{row.Person, row.Group, p.samples[row.Person], p.pools[row.Group]})
	}
	// Sample by sample, so that a robot changes tips once for each.
	slices.SortFunc(p.transfers, func(a, b transfer) int { return cmp.Or(a.from.compare(b.from), a.to.compare(b.to)) })
	p.transfers = slices.Compact(p.transfers)
	return p, nil
}

func (a Position) compare(b Position) int {
	return cmp.Or(cmp.Compare(a.Plate, b.Plate), cmp.Compare(a.Well.Row, b.Well.Row), cmp.Compare(a.Well.Column, b.Well.Column))
}

// WriteWorklist writes CSV with a line for each transfer. table.Read takes it
// as the pools.
func (p *Plan) WriteWorklist(w io.Writer) error {
	header, date := "source_plate,source_well,destination_plate,destination_well,person,pool", ""
	if p.date != input.Undated {
		header, date = header+",date", ","+p.date.Cell()
	}
	out := bufio.NewWriter(w)
	fmt.Fprintln(out, header)
	for _, t := range p.transfers {
		fmt.Fprintf(out, "samples-%d,%s,pools-%d,%s,%s,%s%s\n", t.from.Plate, t.from.Well, t.to.Plate, t.to.Well,
			cellvalue.AppendText(nil, t.person), cellvalue.AppendText(nil, t.pool), date)
	}
	return out.Flush()
}
