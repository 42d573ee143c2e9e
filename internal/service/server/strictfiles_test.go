package server

import (
	"net/http"
	"testing"

	"github.com/gtpipe/gtpipe/internal/testkit/apitest"
)

func TestStrictFilesHaveNoDateAndReviseNoRound(t *testing.T) {
	c := start(t).Create("school", `{"decoder": "bp"}`)
	c.Get("").Has(`"strict_files": false`)
	c.Post("/pools", "pool,person\nw1,a\nw2,b\n")
	c.Post("/results?wait", "date,pool,result\n2026-03-02,w1,positive\n2026-03-02,w2,negative\n")
	calls := c.Get("/calls?format=csv").Body

	// put returns the last event of the log once the settings are in it.
	put := func(query, settings string) uint64 {
		answer := c.Do(http.MethodPut, query, settings).Want(http.StatusOK)
		return apitest.JSON[struct{ Head struct{ Seq uint64 } }](answer).Head.Seq
	}
	on := put("?wait", `{"decoder": "bp", "strict_files": true}`)
	c.Get("").Has(`"strict_files": true`)
	earlier := c.Get("?date=2026-03-02").Has(`"strict_files": true`).Body
	if again := put("?wait", earlier); again != on {
		t.Errorf("the same settings took the log from event %d to %d", on, again)
	}
	if off := put("?wait&from=2026-04-01", `{"decoder": "bp", "strict_files": false}`); off != on+1 {
		t.Errorf("turning the setting off took the log from event %d to %d", on, off)
	}
	c.Get("?date=2026-03-02").Has(`"strict_files": false`)
	if after := c.Get("/calls?format=csv").Body; after != calls {
		t.Errorf("the calls were\n%s\nand are\n%s", calls, after)
	}
}
