package server

import (
	"net/http"
	"strings"
	"testing"

	"github.com/xuri/excelize/v2"

	"github.com/gtpipe/gtpipe/internal/testkit/apitest"
)

func TestAProgrammeThroughTheRoutes(t *testing.T) {
	root := start(t).Client
	c := root.Create("school", `{"isolation_days": 5, "decoder": "bp"}`)
	c.Post("/people", "person,name,class\na,=1+1,<b>\nb,Pupil 2,7B\nc,Pupil 3,7B\n").Has(`"names": 3`)
	c.Post("/pools", "date,pool,person\n2026-03-02,w1,a\n2026-03-02,w2,b\n2026-03-02,w2,c\n")
	c.Post("/samples", "date,person,state\n2026-03-02,c,missing\n")
	c.Post("/results?wait&reason=first", "date,pool,result\n2026-03-02,w1,positive\n2026-03-02,w2,negative\n")
	c.Get("/calls?call=untested").Has(`"person":"c"`)
	c.Get("/cases").Has(`"state": "isolating"`, `"until": "2026-03-07"`)
	c.Get("/cases?at=3").Has(`"cases": []`)
	c.Get("/timeline?person=b").Has("pool w2 negative", `"reason": "first"`)
	c.Get("/report").Has("&lt;5")
	c.Get("/report?format=json").Has(`"samples": 2`)

	c.Post("/samples?dry-run", "date,person\n2026-03-03,a\n2026-03-03,b\n").Has("here, though they should be isolating: a")
	c.Get("/rounds/2026-03-06/plan").Has("isolating, back on 2026-03-07")

	const other = "date,pool,person\n2026-03-02,w1,b\n"
	c.Do(http.MethodPost, "/pools?keep-tested", other).Want(http.StatusConflict, "only a correction")
	c.Post("/pools?dry-run", other).Has(`"repooled": 1`, "now count for other people")
	c.Post("/pools?keep-tested&dry-run", "date,pool,person\n2026-03-02,w3,b\n").Has(`"warnings": []`)
	c.Do(http.MethodPost, "/actions", `{"action": "release", "people": ["b"], "reason": "well"}`).Want(http.StatusConflict, "not isolating")
	c.Post("/actions", `{"action": "release", "people": ["a"], "date": "2026-03-04", "reason": "well"}`)
	c.Get("/cases?format=csv").Has("a,released,2026-03-02,2026-03-04,")

	book, err := excelize.OpenReader(strings.NewReader(c.Get("/line-list?names&format=xlsx").Body))
	if err != nil {
		t.Fatal(err)
	}
	name, _ := book.GetCellValue("cases", "K2")
	if formula, _ := book.GetCellFormula("cases", "K2"); name != "=1+1" || formula != "" {
		t.Errorf("the name is %q with the formula %q", name, formula)
	}

	root.Do(http.MethodPost, "/v1/tokens", `{"name": "viewer", "roles": ["read"]}`).Want(http.StatusConflict, "first token")
	as := func(maker apitest.Client, token string) apitest.Client {
		made := apitest.JSON[struct{ Secret string }](maker.Do(http.MethodPost, "/v1/tokens", token).Want(http.StatusCreated))
		return root.With("Authorization", "Bearer "+made.Secret)
	}
	admin := as(root, `{"name": "head", "roles": ["admin"]}`)
	viewer, nurse := as(admin, `{"name": "viewer", "roles": ["read"]}`), as(admin, `{"name": "nurse", "roles": ["read", "names"]}`)
	nurse.In("school").Get("/people?names&search=pupil+2").Has("Pupil 2")
	viewer.In("school").Do(http.MethodGet, "/people?names", "").Want(http.StatusForbidden)
	for _, path := range []string{"members", "members?search=Pupil", "profile?search=b", "rounds/2026-03-02/register", "rounds/2026-03-02/people?search=Pupil"} {
		if body := viewer.Get("/page/cohorts/school/" + path).Body; strings.Contains(body, "Pupil") || strings.Contains(path, "Pupil") && !strings.Contains(body, `"found": 0`) {
			t.Errorf("%s shows a name to a viewer: %s", path, body)
		}
	}
	if body := viewer.Post("/page/cohorts/school/names", `["b"]`).Body; strings.Contains(body, "Pupil") {
		t.Errorf("a viewer is told %s", body)
	}
	admin.In("school").Post("/erase?person=b", "")
	admin.In("school").Post("/people", "person,name\nb,Pupil 2\n").Has("erased for good")
	if body := nurse.In("school").Get("/people?names").Has("Pupil 3").Body; strings.Contains(body, "Pupil 2") {
		t.Errorf("an erased name is back: %s", body)
	}
	admin.Do(http.MethodPost, "/v1/tokens/head/revoke", "").Want(http.StatusConflict)
	admin.Post("/v1/tokens/viewer/revoke", "")
	viewer.Do(http.MethodGet, "/v1/token", "").Want(http.StatusUnauthorized)
}
