package page_test

import (
	"fmt"
	"math"
	"net/http"
	"slices"
	"strings"
	"testing"

	"github.com/gtpipe/gtpipe/internal/service/page"
	"github.com/gtpipe/gtpipe/internal/service/token"
	"github.com/gtpipe/gtpipe/internal/testkit/apitest"
)

type person struct {
	Person, Call string
	Probability  float64
}

type listing struct {
	Counts             map[string]int
	New, Found, Offset int
	People             []person
}

func (l listing) ids() (ids []string) {
	for _, p := range l.People {
		ids = append(ids, p.Person)
	}
	return ids
}

// own returns a client of the page's own routes for a cohort.
func own(c apitest.Client) apitest.Client {
	c.URL = strings.Replace(c.URL, "/v1/", "/page/", 1)
	return c
}

func TestMostUrgentComeFirst(t *testing.T) {
	c := serve(t).Create("ward", "{}")
	c.Post("/people", "person,risk\nabsent,0.5\naway,0.001\n")
	pools, first, second := "pool,person\nboth,twin1\nboth,twin2\n", "date,pool,result\n2024-03-02,both,negative\n", "date,pool,result\n2024-03-03,both,positive\n"
	for i := 1; i <= 40; i++ {
		for _, pool := range []string{fmt.Sprint("x", i), fmt.Sprint("y", i)} {
			sign := map[bool]string{true: "positive", false: "negative"}
			pools += fmt.Sprintf("%s,p%d\n", pool, i)
			first += fmt.Sprintf("2024-03-02,%s,%s\n", pool, sign[i == 10])
			second += fmt.Sprintf("2024-03-03,%s,%s\n", pool, sign[i == 10 || i == 12])
		}
	}
	c.Post("/pools", pools)
	c.Post("/results", first)
	c.Post("/results?wait", second)
	list := func(query string) listing {
		return apitest.JSON[listing](own(c).Get("/rounds/2024-03-03/people?" + query))
	}

	if got, want := list("show=flagged"), []string{"p12", "p10", "twin1", "twin2", "absent"}; !slices.Equal(got.ids(), want) || got.New != 1 || got.Counts["untested"] != 2 {
		t.Errorf("flagged: %+v, want %v with one new", got, want)
	}
	if got := list("search=p1"); got.Found != 11 || !slices.Equal(got.ids()[:3], []string{"p1", "p12", "p10"}) {
		t.Errorf("p1 finds %v, want the very id first and then the positives", got.ids())
	}
	want := apitest.JSON[struct{ Rounds []struct{ Calls []person } }](c.Get("/calls?date=2024-03-03")).Rounds[0].Calls
	var got []person
	for len(got) < len(want) {
		got = append(got, list(fmt.Sprint("offset=", len(got))).People...)
	}
	for _, p := range want {
		if len(got) != len(want) || !slices.Contains(got, p) {
			t.Fatalf("the pages hold %v, which should be the %d calls with %v", got, len(want), p)
		}
	}
	if past := list("offset=1000"); len(past.People) == 0 || past.Offset+len(past.People) != len(want) {
		t.Errorf("beyond the end: %+v, want the last page", past)
	}
	own(c).Do(http.MethodGet, "/rounds/2024-03-04/people", "").Want(http.StatusNotFound)
	own(c).Do(http.MethodGet, "/rounds/2024-03-03/people?show=sick", "").Want(http.StatusBadRequest)
}

func TestPlateShowsOneOfMany(t *testing.T) {
	c := serve(t).Create("ward", `{"ct_cutoff": 35}`)
	pools := "date,pool,person\n2024-03-03,A1,p1\n2024-03-03,P24,p2\n"
	for j := 1; j <= 100; j++ {
		pools += fmt.Sprintf("2024-03-02,w%d,p%d\n", j, j)
	}
	c.Post("/pools", pools)
	c.Post("/results", "date,pool,ct\n2024-03-02,w98,30\n2024-03-02,w1,36\n2024-03-03,A01,30\n")
	type well struct {
		Pool, Result string
		Row, Column  int
	}
	type plate struct {
		Number, Plates, Rows int
		Wells                []well
		Results              map[string]int
	}
	second := apitest.JSON[plate](own(c).Get("/rounds/2024-03-02/plate?number=9"))
	if second.Number != 2 || second.Plates != 2 || len(second.Wells) != 4 || !slices.Contains(second.Wells, well{"w98", "positive", 0, 1}) ||
		second.Results["negative"] != 1 || second.Results["missing"] != 98 {
		t.Errorf("the second plate is %+v", second)
	}
	if large := apitest.JSON[plate](own(c).Get("/rounds/2024-03-03/plate")); large.Rows != 16 || !slices.Contains(large.Wells, well{"P24", "missing", 15, 23}) {
		t.Errorf("the plate with P24 is %+v", large)
	}
	pool := own(c).Get("/rounds/2024-03-03/pool?pool=A1").Has(`"reported": "A01"`)
	if members := apitest.JSON[struct{ Members []person }](pool).Members; !slices.Equal(members, []person{{Person: "p1"}}) {
		t.Errorf("the members before decoding are %v", members)
	}
	own(c).Do(http.MethodGet, "/rounds/2024-03-09/pool?pool=A1", "").Want(http.StatusUnprocessableEntity)
}

func TestSeriesAgreeWithTheAPI(t *testing.T) {
	c := serve(t).ward()
	c.Post("/results?wait", results("2024-03-03", "++-++-"))
	called := apitest.JSON[struct{ Rounds []struct{ Calls []person } }](c.Get("/calls?date=2024-03-03")).Rounds[0].Calls
	prevalence, firstChange := 0.0, 0.0
	for _, p := range called {
		e := apitest.JSON[struct {
			person
			Prior      struct{ Probability float64 }
			Iterations []struct{ XHat float64 }
		}](c.Get("/rounds/2024-03-03/explanation?person=" + p.Person))
		if e.person != p {
			t.Errorf("%v is explained as %v", p, e.person)
		}
		prevalence += p.Probability / 9
		firstChange += math.Abs(e.Iterations[0].XHat - e.Prior.Probability)
	}
	trend := apitest.JSON[[]page.Point](own(c).Get("/trend?from=2024-03-03"))
	if len(trend) != 1 || math.Abs(trend[0].Prevalence-prevalence) > 1e-6 || trend[0].Tests != 7 || trend[0].People != 9 {
		t.Errorf("the trend is %+v, want one round with prevalence %g", trend, prevalence)
	}
	if got := apitest.JSON[page.Convergence](own(c).Get("/rounds/2024-03-03/convergence")); math.Abs(got.Changes[0]-firstChange) > 1e-5 {
		t.Errorf("the changes are %v, want %g first", got.Changes, firstChange)
	}
	c.Do(http.MethodGet, "/rounds/2024-03-03/explanation?person=p10", "").Want(http.StatusNotFound, "p10")
	c.Do(http.MethodGet, "/rounds/2024-03-09/replay", "").Want(http.StatusNotFound)
}

func TestOnlyTheFilesNeedNoToken(t *testing.T) {
	s := serve(t)
	c := s.ward()
	secret, err := token.Add(s.data, token.Token{Name: "lab", Roles: []token.Role{token.Submit}})
	if err != nil {
		t.Fatal(err)
	}
	if policy := s.Get("/").Header.Get("Content-Security-Policy"); !strings.Contains(policy, "default-src 'none'") || strings.Contains(policy, "unsafe") {
		t.Errorf("the policy is %q", policy)
	}
	s.Do(http.MethodGet, "/page/files/0/app.js", "").Want(http.StatusNotFound)
	const round = "/rounds/2024-03-02/"
	for _, path := range []string{"/news", "/trend", "/revised", round + "people", round + "plate", round + "pool", round + "pools", round + "outcomes", round + "convergence"} {
		own(c).Do(http.MethodGet, path, "").Want(http.StatusUnauthorized)
		own(c).With("Authorization", "Bearer "+secret).Do(http.MethodGet, path, "").Want(http.StatusForbidden)
	}
}
