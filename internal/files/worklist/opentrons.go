package worklist

import (
	"bufio"
	"fmt"
	"slices"
)

// opentrons is the transfer CSV of the cherrypicking protocol in Opentrons'
// library. Six plates leave five of an OT-2's slots for tips.
var opentrons = robot{name: "opentrons", extension: ".csv", size: Wells96, volume: 50, step: 1, slots: 6, check: checkOpentrons, write: writeOpentrons}

var opentronsLabware = map[Size]string{Wells96: "nest_96_wellplate_2ml_deep", Wells384: "corning_384_wellplate_112ul_flat"}

func checkOpentrons(p *Plan) error {
	if p.Volume < 1 {
		return fmt.Errorf("the smallest Opentrons pipette takes 1 µL, not %s", number(p.Volume))
	}
	return nil
}

func writeOpentrons(out *bufio.Writer, p Part) {
	fmt.Fprintln(out, "Source Labware,Source Slot,Source Well,Source Aspiration Height Above Bottom (in mm),Dest Labware,Dest Slot,Dest Well,Volume (in ul)")
	labware := opentronsLabware[p.plan.Size]
	for _, t := range p.transfers {
		fmt.Fprintf(out, "%s,%d,%s,1,%s,%d,%s,%s\n", labware, 1+slices.Index(p.Deck, t.source()), t.from.Well,
			labware, 1+slices.Index(p.Deck, t.destination()), t.to.Well, number(p.plan.Volume))
	}
}
