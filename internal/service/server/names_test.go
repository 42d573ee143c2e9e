package server

import (
	"bytes"
	"fmt"
	"net/http"
	"os"
	"path/filepath"
	"strings"
	"testing"

	"github.com/gtpipe/gtpipe/internal/service/backup"
	"github.com/gtpipe/gtpipe/internal/service/daemon"
	"github.com/gtpipe/gtpipe/internal/testkit/apitest"
)

const (
	rightList   = "person,name,phone\na,Pupil One,555-0101\nb,Pupil Two,555-0102\nc,Pupil Three,555-0103\n"
	slippedList = "person,name,phone\na,Pupil Two,555-0102\nb,Pupil Three,555-0103\nc,Pupil Four,555-0104\n"
	rightNames  = "a:Pupil One:555-0101 b:Pupil Two:555-0102 c:Pupil Three:555-0103"
	noNames     = "a:: b:: c::"
)

// namedSchool is a cohort with the folder that its files are in.
type namedSchool struct {
	apitest.Client
	root apitest.Client
	dir  string
}

func startSchool(t *testing.T) namedSchool {
	s := start(t)
	return namedSchool{s.Create("school", "{}"), s.Client, s.dir}
}

func (s namedSchool) send(list string) uint64 {
	s.T.Helper()
	return apitest.JSON[daemon.Taken](s.Post("/people", list)).Batches[0].Seq
}

func (s namedSchool) retract(batch uint64) {
	s.T.Helper()
	s.Post(fmt.Sprintf("/batches/%d/retract", batch), "")
}

func (s namedSchool) has(want string) {
	s.T.Helper()
	var got []string
	for _, line := range strings.Split(strings.TrimSpace(s.Get("/people?names").Body), "\n")[1:] {
		cells := strings.Split(line, ",")
		got = append(got, cells[0]+":"+cells[len(cells)-3]+":"+cells[len(cells)-2])
	}
	if strings.Join(got, " ") != want {
		s.T.Fatalf("the names are %q, want %q", got, want)
	}
}

func (s namedSchool) read(name string) string {
	s.T.Helper()
	text, err := os.ReadFile(filepath.Join(s.dir, name))
	if err != nil {
		s.T.Fatal(err)
	}
	return string(text)
}

// put replaces a file by renaming.
func (s namedSchool) put(name, text string) {
	s.T.Helper()
	incoming := filepath.Join(s.dir, "incoming")
	if err := os.WriteFile(incoming, []byte(text), 0o600); err != nil {
		s.T.Fatal(err)
	}
	if err := os.Rename(incoming, filepath.Join(s.dir, name)); err != nil {
		s.T.Fatal(err)
	}
}

func (s namedSchool) remove(name string) {
	s.T.Helper()
	if err := os.Remove(filepath.Join(s.dir, name)); err != nil {
		s.T.Fatal(err)
	}
}

func (s namedSchool) noFileHas(text string) {
	s.T.Helper()
	paths, _ := filepath.Glob(filepath.Join(s.dir, "*"))
	for _, path := range paths {
		content, _ := os.ReadFile(path)
		if bytes.Contains(content, []byte(text)) {
			s.T.Errorf("%s has %q", filepath.Base(path), text)
		}
	}
}

func TestRetractingAListTakesItsNamesBack(t *testing.T) {
	s := startSchool(t)
	first := s.send(rightList)
	s.retract(s.send(slippedList))
	s.noFileHas("Pupil Four")
	s.has(rightNames)
	if again := s.send(rightList); again != 0 {
		t.Errorf("the same list again is batch %d", again)
	}

	// A list that repeats the names keeps them when the first list goes.
	second := s.send(rightList + "d,Pupil Five,\n")
	s.retract(first)
	s.has(rightNames + " d:Pupil Five:")
	s.retract(second)
	s.noFileHas("Pupil")
}

func TestNamesAreNotLentToABatchThatNeverHadThem(t *testing.T) {
	s := startSchool(t)
	s.send("person\na\nb\nc\n")
	other := s.send(rightList + "d,,\n")
	own := s.send(rightList)
	s.retract(other)
	s.has(rightNames)
	s.retract(own)
	s.has(noNames)
}

func TestAListSentAgainOverridesAnEdit(t *testing.T) {
	s := startSchool(t)
	s.send(rightList)
	s.send("person,name\na,Pupil Edited\n")
	again := s.send(rightList)
	s.has(rightNames)
	s.retract(again)
	s.has(strings.Replace(rightNames, "One", "Edited", 1))
}

func TestAnEmptiedCellClears(t *testing.T) {
	s := startSchool(t)
	s.send(rightList)
	s.Post("/people", "person,phone\na,\nb,555-0102\n").Has(`"names": 1`, "names-cleared")
	s.has(strings.Replace(rightNames, "555-0101", "", 1))
}

func TestADryRunShowsChangesOfName(t *testing.T) {
	s := startSchool(t)
	s.send(rightList)
	s.Post("/people?dry-run", slippedList).Has(`"changed": 3`, `"name": "Pupil One"`, `"name": "Pupil Four"`, "names-slipped", `"severe"`)
	s.Post("/people?dry-run", "person,phone\na,555-0102\nb,555-0103\n").Has("somebody else's phone number")
	if body := s.Post("/people?dry-run", "person,name,phone\na,Pupil Uno,555-0102\n").Has(`"changed": 1`).Body; strings.Contains(body, "slipped") {
		t.Errorf("a new spelling and a sibling's number are no slip: %s", body)
	}
	s.has(rightNames)

	as := func(maker apitest.Client, token string) apitest.Client {
		made := apitest.JSON[struct{ Secret string }](maker.Do(http.MethodPost, "/v1/tokens", token).Want(http.StatusCreated))
		return s.root.With("Authorization", "Bearer "+made.Secret)
	}
	clerk := as(as(s.root, `{"name": "head", "roles": ["admin"]}`), `{"name": "clerk", "roles": ["submit", "read", "audit"]}`)
	for _, path := range []string{"/v1/cohorts/school/people?dry-run", "/page/cohorts/school/preview/people"} {
		if body := clerk.Post(path, slippedList).Has(`"changed": 3`, "names-slipped").Body; strings.Contains(body, "Pupil One") {
			t.Errorf("%s tells a stored name to a token without the role: %s", path, body)
		}
	}
	clerk.Do(http.MethodGet, "/v1/cohorts/school/backup", "").Want(http.StatusForbidden)
}

// The names file is put back as a crash between the log and that file would leave it.
func TestSendingAgainMendsACrash(t *testing.T) {
	s := startSchool(t)
	first := s.send(rightList)
	s.remove("school.names")
	s.has(noNames)
	s.send(rightList)
	s.has(rightNames)

	before := s.read("school.names")
	s.send(slippedList)
	s.put("school.names", before)
	s.Post("/people", slippedList).Has(`"names": 3`)
	s.retract(first)
	s.noFileHas("Pupil One")
	s.Get("/people?names").Has("Pupil Four")
}

func TestErasureHolds(t *testing.T) {
	s := startSchool(t)
	s.send(rightList)
	older, olderLog := s.read("school.names"), s.Get("/log").Body
	s.put(".gtpipe-1234567", older[:len(older)-3])
	s.put(".gtpipe-7654321", "another file on its way")
	s.Post("/erase?person=a", "")
	s.noFileHas("Pupil One")
	s.read(".gtpipe-7654321")

	const erased = "a:: b:Pupil Two:555-0102 c:Pupil Three:555-0103"
	for _, restored := range []string{older, `{"a":{"name":"Pupil One"},"b":{"name":"Pupil Two","phone":"555-0102"},"c":{"name":"Pupil Three","phone":"555-0103"}}`} {
		s.put("school.names", restored)
		s.has(erased)
		s.noFileHas("Pupil One")
	}
	if body := s.Get("/people?names&at=4").Has("Pupil Two").Body; strings.Contains(body, "Pupil One") {
		t.Errorf("an earlier view has the name: %s", body)
	}

	// The names file remembers the erasure for a log from before it.
	s.put("school.log", olderLog)
	s.Post("/people", rightList).Has("erased for good")
	s.has(erased)
}

func TestANewCohortInheritsNoNames(t *testing.T) {
	for _, released := range []bool{false, true} {
		s := startSchool(t)
		s.send(rightList)
		oldLog := s.Get("/log").Body
		s.remove("school.log")
		if released {
			s.put("school.names", `{"a":{"name":"Pupil One"}}`)
		}
		s.root.Create("school", "{}")
		s.send("person\na\nb\nc\n")
		s.has(noNames)
		s.Post("/erase?person=a", "")
		s.noFileHas("Pupil One")
		if !released {
			s.put("school.log", oldLog)
			s.has("a:: b:Pupil Two:555-0102 c:Pupil Three:555-0103")
		}
	}
}

func TestADamagedNamesFile(t *testing.T) {
	s := startSchool(t)
	s.send(rightList)
	whole := s.read("school.names")
	for _, damaged := range []string{"", "null", strings.Replace(whole, `"person":"a"`, `"person":"a","from":7`, 1), whole[:len(whole)-5]} {
		s.put("school.names", damaged)
		s.has(noNames)
		for _, view := range []string{"agenda", "members", "cases", "profile?search=a", "rounds/2026-03-02/register"} {
			s.root.Get("/page/cohorts/school/" + view)
		}
		s.root.Get("/page/cohorts/school/names").Has("school.names is damaged", "send the list of people again")
		s.Post("/people", slippedList).Has("names-not-kept")
		if s.read("school.names") != damaged {
			t.Fatal("the damaged file was overwritten")
		}
	}
	s.Post("/erase?person=a", "").Has("names-unavailable")
	s.noFileHas("Pupil One")
	s.remove("school.names")
	s.send(rightList)
	s.has("a:: b:Pupil Two:555-0102 c:Pupil Three:555-0103")
}

func TestRestoringUnderARunningDaemon(t *testing.T) {
	s := startSchool(t)
	s.send(rightList)
	path := filepath.Join(t.TempDir(), "school.backup")
	if err := os.WriteFile(path, []byte(s.Get("/backup").Body), 0o600); err != nil {
		t.Fatal(err)
	}
	whole := s.Get("/backup").Body
	for _, spoiled := range []string{whole[:len(whole)-30], whole[:9000] + "spoiled" + whole[9007:]} {
		s.put("spoiled", spoiled)
		before := s.read("school.log")
		_, err := backup.Restore(t.Context(), filepath.Join(s.dir, "spoiled"), backup.Options{Log: s.dir, Replace: true})
		if err == nil || !strings.Contains(err.Error(), "nothing was restored") || s.read("school.log") != before {
			t.Fatalf("restoring a damaged backup gave %v", err)
		}
	}
	s.remove("spoiled")
	s.send(slippedList)
	s.Post("/erase?person=a", "")
	s.remove("school.names") // so that only the live log knows of the erasure
	if _, err := backup.Restore(t.Context(), path, backup.Options{Log: s.dir, Replace: true}); err != nil {
		t.Fatal(err)
	}
	s.has("a:: b:Pupil Two:555-0102 c:Pupil Three:555-0103")
	s.noFileHas("Pupil One")
}

func TestSearchIgnoresAccentsAndFindsAFamily(t *testing.T) {
	s := startSchool(t)
	s.send("person,name,family,consent\na,Élève Un,F7,no\nb,Pupil Two,F7,\nc,Pupil Three,F8,yes\n")
	s.Post("/pools", "date,pool,person\n2026-03-02,w1,a\n2026-03-02,w1,b\n2026-03-02,w1,c\n")
	s.Post("/results?wait", "date,pool,result\n2026-03-02,w1,negative\n")
	for _, view := range []string{"members", "rounds/2026-03-02/people"} {
		for text, found := range map[string]int{"eleve": 1, "P%C3%9Apil": 2, "f7": 2} {
			s.root.Get("/page/cohorts/school/" + view + "?search=" + text).Has(fmt.Sprintf(`"found": %d`, found))
		}
	}
	s.Get("/people?search=family+f7").Has("left,consent", "a,F7,,,no", "b,F7,,,yes")
}
