package worklist

import (
	"bufio"
	"fmt"
)

// tecan is a .gwl worklist for EVOware and FluentControl. A record is
// A or D;RackLabel;RackID;RackType;Position;TubeID;Volume;LiquidClass;TipType;TipMask;ForcedRackType.
var tecan = robot{name: "tecan", extension: ".gwl", size: Wells96, volume: 50, step: 0.5, write: writeTecan}

// writeTecan changes the tip after each transfer, since it has been in a pool.
func writeTecan(out *bufio.Writer, p Part) {
	// Positions count from 1, down each column in turn.
	position := func(at Position) int { return at.Well.Column*p.plan.Size.Rows() + at.Well.Row + 1 }
	volume := number(p.plan.Volume)
	for _, t := range p.transfers {
		fmt.Fprintf(out, "A;%s;;;%d;;%s;;;;\r\nD;%s;;;%d;;%s;;;;\r\nW;\r\n", t.source(), position(t.from), volume, t.destination(), position(t.to), volume)
	}
}
