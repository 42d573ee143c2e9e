//go:build promises

package promises

import (
	"bufio"
	"fmt"
	"io"
	"net/http"
	"os/exec"
	"regexp"
	"slices"
	"strings"
	"sync"
	"syscall"
	"testing"

	"github.com/getkin/kin-openapi/openapi3"
	"go.yaml.in/yaml/v3"

	"github.com/gtpipe/gtpipe/internal/testkit/apitest"
	"github.com/gtpipe/gtpipe/internal/testkit/natstest"
)

const oldSettings = `{"denoiser": "seir", "decoder": "gamp"}`

var (
	oldKinds     = []string{"people", "contacts", "status", "pools", "results"}
	listeningURL = regexp.MustCompile(`"url":"(http[^"]+)"`)
)

// serve starts a daemon on dir's folder "data". It stops with the test, or at stop.
func (b build) serve(t *testing.T, dir string, args ...string) (client apitest.Client, stop func()) {
	cmd := exec.Command(b.binary, append([]string{"serve", "--data", "data", "--listen", "127.0.0.1:0", "--sign-key", "key"}, args...)...)
	cmd.Dir = dir
	stderr := must(cmd.StderrPipe())
	check(cmd.Start())
	stop = sync.OnceFunc(func() {
		_ = cmd.Process.Signal(syscall.SIGTERM) // Wait says if it had ended
		if err := cmd.Wait(); err != nil {
			t.Errorf("%s: serve: %v", b.name, err)
		}
	})
	t.Cleanup(stop)
	var said strings.Builder
	for lines := bufio.NewScanner(io.TeeReader(stderr, &said)); lines.Scan(); {
		if m := listeningURL.FindStringSubmatch(lines.Text()); m != nil {
			go func() { _, _ = io.Copy(io.Discard, stderr) }() // it ends with the daemon
			return apitest.Client{T: t, URL: m[1]}, stop
		}
	}
	t.Fatalf("%s: serve ended: %s", b.name, &said)
	return client, stop
}

// openAPI compares what the two daemons say that they take and give.
func (p pair) openAPI(t *testing.T) {
	was, now := p.release.documented(t, p.workspace(t)), p.today.documented(t, p.workspace(t))
	keeps(t, "openapi.yaml", was, now)
	for fact := range now {
		operation, demand, _ := strings.Cut(fact, " parameters ")
		if demand == "" {
			operation, demand, _ = strings.Cut(fact, " requestBody ")
		}
		if was[operation] && !was[fact] && strings.Contains(" "+demand, " required ") {
			t.Errorf("a request must now give more: %s", fact)
		}
	}
}

// documented flattens the routes of a daemon's openapi.yaml, without the prose and the defaults.
func (b build) documented(t *testing.T, dir string) facts {
	daemon, _ := b.serve(t, dir)
	var document map[string]any
	check(yaml.Unmarshal([]byte(daemon.Get("/openapi.yaml").Body), &document))
	f := facts{}
	var walk func(path string, node any)
	walk = func(path string, node any) {
		f[path] = true
		switch node := node.(type) {
		case map[string]any:
			for key, value := range node {
				_, nested := value.(map[string]any)
				switch {
				case key == "$ref":
					var target any = document
					for _, step := range strings.Split(value.(string), "/")[1:] {
						target = target.(map[string]any)[step]
					}
					walk(path, target)
				case key == "allOf":
					walk(path, value)
				case key == "name" && !nested:
				case nested || !slices.Contains([]string{"description", "summary", "default", "example"}, key):
					walk(path+" "+key, value)
				}
			}
		case []any:
			for _, element := range node {
				if object, ok := element.(map[string]any); ok && object["name"] != nil {
					walk(fmt.Sprint(path, " ", object["name"]), element)
				} else {
					walk(path, element)
				}
			}
		default:
			f[fmt.Sprint(path, " ", node)] = true
		}
	}
	walk("", document["paths"])
	return f
}

// routes sends both daemons the same requests, among them every GET that the
// release documents, and compares the status, the headers and the shape of each answer.
func (p pair) routes(t *testing.T) {
	dir := p.workspace(t)
	then, _ := p.release.serve(t, dir)
	now, _ := p.today.serve(t, p.workspace(t))
	both := func(status int, method, path, body string) {
		t.Helper()
		was, is := then.Do(method, path, body).Want(status), now.Do(method, path, body).Want(status)
		keeps(t, method+" "+path, answerShape(was), answerShape(is))
	}
	const cohort, round = "/v1/cohorts/school", "/v1/cohorts/school/rounds/2026-01-15"
	both(201, "PUT", cohort+"?wait", oldSettings)
	for _, kind := range oldKinds {
		both(200, "POST", cohort+"/"+kind+"?wait", read(dir, "study", kind+".csv"))
	}
	both(200, "POST", cohort+"/results?dry-run", "date,pool,result\n2026-01-18,w1,negative\n")
	both(200, "POST", cohort+"/results?wait", "date,pool,result\n2026-01-18,w1,negative\n")
	both(200, "POST", cohort+"/rounds/2026-01-18/close?wait", "")
	both(200, "POST", cohort+"/status?wait", "date,person,result\n2026-01-15,p1,positive\n")
	both(200, "POST", round+"/retry?wait", "")
	both(200, "POST", round+"/plan", read(dir, "study", "people.csv"))
	both(422, "POST", cohort+"/results", "date,pool,result\n2026-01-18,w1,perhaps so\n")
	both(404, "GET", "/v1/cohorts/other/calls", "")

	fill := strings.NewReplacer("{cohort}", "school", "{date}", "2026-01-15")
	for path, item := range must(openapi3.NewLoader().LoadFromData([]byte(then.Get("/openapi.yaml").Body))).Paths.Map() {
		if item.Get == nil || item.Get.Responses.Status(200).Value.Content.Get("text/event-stream") != nil {
			continue
		}
		path = fill.Replace(path) + "?"
		if item.Get.Parameters.GetByInAndName("query", "person") != nil {
			path += "person=p42&"
		}
		both(200, "GET", path, "")
		if format := item.Get.Parameters.GetByInAndName("query", "format"); format != nil {
			for _, name := range format.Schema.Value.Enum {
				both(200, "GET", fmt.Sprint(path, "format=", name), "")
			}
		}
	}
	keeps(t, "the stream", shape(firstEvent(then, cohort+"/decisions")), shape(firstEvent(now, cohort+"/decisions")))
}

func answerShape(a apitest.Answer) facts {
	f := shape(a.Body)
	f["Content-Type: "+a.Header.Get("Content-Type")] = true
	for name := range a.Header {
		if strings.HasPrefix(name, "Gtpipe-") {
			f["header "+name] = true
		}
	}
	return f
}

func firstEvent(daemon apitest.Client, path string) string {
	response, err := daemon.Open(http.MethodGet, path, nil)
	check(err)
	defer response.Body.Close()
	for lines := bufio.NewScanner(response.Body); lines.Scan(); {
		if data, ok := strings.CutPrefix(lines.Text(), "data: "); ok {
			return data
		}
	}
	return ""
}

// nats has the release's client feed each daemon, and compares what comes back.
func (p pair) nats(t *testing.T) {
	var seen [2]facts
	for i, b := range []build{p.release, p.today} {
		dir, broker := p.workspace(t), natstest.New(t)
		daemon, stop := b.serve(t, dir, "--nats", broker.URL())
		daemon.Create("school", oldSettings)
		seen[i] = facts{}
		note := func(what, text string) {
			for fact := range shape(text) {
				seen[i][what+" "+fact] = true
			}
		}
		for _, kind := range oldKinds {
			note("receipt", p.release.run(t, dir, "nats send school "+kind+" study/"+kind+".csv --wait 2m --nats "+broker.URL()))
		}
		note("status", b.run(t, dir, "nats status --json --nats "+broker.URL()))
		apitest.Eventually(t, "the decisions are published", func() bool { return len(broker.Messages("GTPIPE_OUTCOMES")) >= 5 })
		for _, message := range broker.Messages("GTPIPE_OUTCOMES") {
			note(message.Subject, string(message.Data))
		}
		stop()
	}
	keeps(t, "NATS", seen[0], seen[1])
}
