package main

import (
	"bufio"
	"net/url"
	"os"
	"os/exec"
	"path/filepath"
	"strings"
	"syscall"
	"testing"

	"github.com/gtpipe/gtpipe/internal/cohort/budget"
	"github.com/gtpipe/gtpipe/internal/testkit/apitest"
)

func TestDemoServesAndLeavesNothing(t *testing.T) {
	if testing.Short() {
		t.Skip("it plans and decodes four weeks")
	}
	temp := t.TempDir()
	cmd := exec.CommandContext(t.Context(), *gtpipeBinary, "demo", "--serve", "--listen", "127.0.0.1:0")
	cmd.Env = append(os.Environ(), "TMPDIR="+temp)
	stdout, err := cmd.StdoutPipe()
	if err == nil {
		err = cmd.Start()
	}
	if err != nil {
		t.Fatal(err)
	}
	line, _ := bufio.NewReader(stdout).ReadString('\n')
	address, err := url.Parse(strings.TrimSpace(strings.TrimPrefix(line, "Open ")))
	if err != nil || address.Fragment != "/school" {
		t.Fatalf("it printed %q", line)
	}
	c := apitest.Client{T: t, URL: "http://" + address.Host}
	c.Get("/").Has("<title>gtpipe")
	c.Get("/v1/cohorts").Has(`"waiting": 1`, `"decoded": 27`)
	c.In("school").Get("/rounds").Has(`"revision": 2`)
	c.In("school").Get("/cases").Has(`"isolating"`, `"released"`, `"antigen"`, "was corrected or retracted")
	c.In("school").Get("/people?names").Has("Pupil 17,000-0017")
	onBudget := c.In("school_on_a_budget")
	today := apitest.JSON[string](c.Get("/page/cohorts/school_on_a_budget/today"))
	onBudget.Get("/rounds/"+today+"/invitation?invited&names&format=csv").Has(",yes,", "Pupil ")
	week := apitest.JSON[budget.Week](onBudget.Get("/spending"))
	if week.Tests.Held == 0 || week.Tests.Left < 0 || week.Samples.Left < 0 {
		t.Errorf("the week on a budget has the tests %+v and the samples %+v", week.Tests, week.Samples)
	}
	onBudget.Get("/spending?date="+(week.Monday-1).String()).Has(`"budget": 45`, `"held": 0`)
	left, _ := filepath.Glob(filepath.Join(temp, "gtpipe-demo-*", "late-results.csv"))
	if len(left) != 1 {
		t.Fatalf("the files of late results are %v", left)
	}
	late, err := os.ReadFile(left[0])
	if err != nil {
		t.Fatal(err)
	}
	c.In("school").Post("/results?wait", string(late))
	c.Get("/v1/cohorts").Has(`"decoded": 28`)
	if err := cmd.Process.Signal(syscall.SIGTERM); err != nil {
		t.Fatal(err)
	}
	if err := cmd.Wait(); err != nil {
		t.Error(err)
	}
	if _, err := os.Stat(filepath.Dir(left[0])); err == nil {
		t.Error("its folder is still there")
	}
}
