package weeks

import (
	"context"
	"encoding/csv"
	"encoding/json"
	"fmt"
	"io"
	"net/http"
	"strings"
	"testing"

	"github.com/gtpipe/gtpipe/eventlog"
	"github.com/gtpipe/gtpipe/internal/clock"
	"github.com/gtpipe/gtpipe/internal/service/daemon"
	"github.com/gtpipe/gtpipe/internal/service/server"
	"github.com/gtpipe/gtpipe/internal/testkit/logtest"
)

// site is a daemon, with a transcript of what it was sent.
type site struct {
	t          *testing.T
	config     daemon.Config
	url        string
	stop       func()
	client     http.Client
	today      day
	transcript []string
}

func openSite(t *testing.T) *site {
	s := &site{t: t, client: http.Client{Transport: &http.Transport{}}}
	s.config = daemon.Config{Dir: t.TempDir(), Log: eventlog.Options{Scratch: true}, Plugins: logtest.Plugins(t.TempDir())}
	t.Cleanup(clock.Set(s.today.noon()))
	s.start()
	t.Cleanup(func() {
		s.stop()
		if t.Failed() {
			t.Logf("the week's requests:\n%s", strings.Join(s.transcript, "\n"))
		}
	})
	return s
}

func (s *site) start() {
	running, err := server.Open(server.Config{Listen: "127.0.0.1:0", Daemon: s.config})
	if err != nil {
		s.t.Fatal(err)
	}
	ctx, cancel := context.WithCancel(context.Background())
	ended := make(chan error)
	go func() { ended <- running.Run(ctx) }()
	s.url = running.URL() + "/v1/cohorts/"
	s.stop = func() {
		s.stop = func() {}
		s.client.CloseIdleConnections()
		cancel()
		err := <-ended
		if err != nil {
			s.t.Error(err)
		}
	}
}

func (s *site) restart() {
	s.transcript = append(s.transcript, "restart")
	s.stop()
	s.start()
}

func (s *site) setClock(today day) {
	if today != s.today {
		s.today = today
		clock.Set(today.noon())
		s.transcript = append(s.transcript, "today is "+today.String())
	}
}

func (s *site) do(method, path, body string) (status int, answer string) {
	request, err := http.NewRequestWithContext(context.Background(), method, s.url+path, strings.NewReader(body))
	if err != nil {
		s.t.Fatal(err)
	}
	response, err := s.client.Do(request)
	if err != nil {
		s.t.Fatal(err)
	}
	defer response.Body.Close()
	text, err := io.ReadAll(response.Body)
	if err != nil {
		s.t.Fatal(err)
	}
	return response.StatusCode, string(text)
}

func (s *site) decode(text string, into any) {
	err := json.Unmarshal([]byte(text), into)
	if err != nil {
		s.t.Fatalf("%v in %s", err, text)
	}
}

func (s *site) get(path string) string {
	status, answer := s.do("GET", path, "")
	if status != http.StatusOK {
		s.t.Fatalf("GET %s: %d %s", path, status, answer)
	}
	return answer
}

// table gets a CSV file.
func (s *site) table(path string) (rows []row) {
	lines, err := csv.NewReader(strings.NewReader(s.get(path))).ReadAll()
	if err != nil {
		s.t.Fatal(err)
	}
	for _, line := range lines[1:] {
		r := row{}
		for i, heading := range lines[0] {
			r[heading] = line[i]
		}
		rows = append(rows, r)
	}
	return rows
}

// receipt is the answer to a write.
type receipt struct {
	status  int
	text    string
	Batches []struct {
		Batch  uint64
		SameAs uint64 `json:"same_as"`
	}
	Actions []uint64
	Effects *struct {
		Cases []struct {
			Person        string
			Before, After shownCase
		}
	}
}

// number returns the event by which the write can be retracted, or 0.
func (r receipt) number() uint64 {
	switch {
	case len(r.Batches) > 0:
		return r.Batches[0].Batch
	case len(r.Actions) > 0:
		return r.Actions[0]
	}
	return 0
}

func (r receipt) isConflict() bool {
	return r.status == http.StatusConflict && strings.Contains(strings.ReplaceAll(r.text, " ", ""), `"code":"conflict"`)
}

func (s *site) write(method, path, body string) (r receipt) {
	r.status, r.text = s.do(method, path, body)
	s.decode(r.text, &r)
	s.transcript = append(s.transcript, fmt.Sprintf("%s %s %q: %d, event %d", method, path, body, r.status, r.number()))
	return r
}

// caseList is the answer of the route cases.
type caseList struct {
	Head  struct{ Seq uint64 }
	Cases []struct {
		Person string
		shownCase
	}
	Tasks, Ticked []task
}

func (l caseList) byPerson() map[string]shownCase {
	cases := map[string]shownCase{}
	for _, c := range l.Cases {
		cases[c.Person] = c.shownCase
	}
	return cases
}

// allTasks says of each task whether it is ticked off.
func (l caseList) allTasks() map[task]bool {
	tasks := map[task]bool{}
	for _, t := range l.Tasks {
		tasks[t] = false
	}
	for _, t := range l.Ticked {
		tasks[t] = true
	}
	return tasks
}

// school is one cohort, with its model.
type school struct {
	*site
	name  string
	model *model
	// numbers holds the event of each entry that can be retracted.
	numbers map[*entry]uint64
	// past holds the model and the log's head after each write.
	past []moment
	// wasCase holds everybody who has been a case with a positive sample.
	wasCase map[string]bool
}

type moment struct {
	model *model
	head  uint64
}

func (s *site) school(name string) *school {
	return &school{site: s, name: name, model: new(model).derive(nil), numbers: map[*entry]uint64{}, wasCase: map[string]bool{}}
}

func (s *school) cases(date day) (l caseList) {
	s.decode(s.get(s.name+"/cases?wait=1m&date="+date.String()), &l)
	return l
}

func (s *school) people(date day) map[string]string {
	people := map[string]string{}
	for _, r := range s.table(s.name + "/people?date=" + date.String()) {
		people[r["person"]] = describe(r)
	}
	return people
}

func describe(r row) string {
	return fmt.Sprintf("family=%s class=%s joined=%s left=%s", r["family"], r["class"], r["joined"], r["left"])
}

// calls returns the calls of the complete rounds, without the untested.
func (s *school) calls() map[cell]string {
	calls := map[cell]string{}
	for _, r := range s.table(s.name + "/calls?wait=1m&format=csv") {
		if r["call"] != "untested" {
			calls[cell{r["person"], parseDay(r["date"])}] = r["call"]
		}
	}
	return calls
}

// plan says of everybody whom a plan names whether they are pooled. It returns nil if there is nobody to pool.
func (s *school) plan(date day) map[string]bool {
	status, answer := s.do("GET", s.name+"/rounds/"+date.String()+"/plan?wait=1m", "")
	if status == http.StatusUnprocessableEntity && strings.Contains(answer, "nobody") {
		return nil
	}
	if status != http.StatusOK {
		s.t.Fatalf("the plan of %s: %d %s", date, status, answer)
	}
	var plan struct {
		Pools   []struct{ People []string }
		LeftOut []struct{ Person string } `json:"left_out"`
	}
	s.decode(answer, &plan)
	pooled := map[string]bool{}
	for _, out := range plan.LeftOut {
		pooled[out.Person] = false
	}
	for _, pool := range plan.Pools {
		for _, person := range pool.People {
			pooled[person] = true
		}
	}
	return pooled
}
