package worklist

import (
	"bufio"
	"errors"
	"fmt"
	"math"

	"github.com/gtpipe/gtpipe/internal/files/cellvalue"
)

// echo is a pick list for Echo Cherry Pick. Its volumes are in nL, and whole
// drops: 25 nL on an Echo 525, and 2.5 nL on the others.
var echo = robot{name: "echo", extension: ".csv", size: Wells384, volume: 1, step: 0.025, check: checkEcho, write: writeEcho}

func checkEcho(p *Plan) error {
	if p.Size != Wells384 {
		return errors.New("an Echo takes no samples from plates of 96; use plates of 384")
	}
	if drops := p.Volume / 0.0025; math.Abs(drops-math.Round(drops)) > 1e-6 {
		return fmt.Errorf("an Echo moves whole drops of 2.5 or 25 nL, so not %s nL", number(1000*p.Volume))
	}
	return nil
}

func writeEcho(out *bufio.Writer, p Part) {
	fmt.Fprint(out, "Source Plate Name,Source Well,Destination Plate Name,Destination Well,Transfer Volume,Sample ID\r\n")
	for _, t := range p.transfers {
		fmt.Fprintf(out, "%s,%s,%s,%s,%s,%s\r\n", t.source(), t.from.Well, t.destination(), t.to.Well,
			number(1000*p.plan.Volume), cellvalue.AppendText(nil, t.person))
	}
}
