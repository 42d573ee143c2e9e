package server

import (
	"bytes"
	"compress/gzip"
	"fmt"
	"io"
	"net"
	"net/http"
	"os"
	"path/filepath"
	"strings"
	"sync"
	"testing"

	"github.com/gtpipe/gtpipe/internal/testkit/apitest"
)

func gzipped(text string) string {
	var packed bytes.Buffer
	w := gzip.NewWriter(&packed)
	_, _ = io.WriteString(w, text) // a Buffer takes everything
	w.Close()
	return packed.String()
}

const (
	formType = "multipart/form-data; boundary=B"
	curlType = "application/x-www-form-urlencoded"
)

func formPart(disposition, text string) string {
	return "--B\r\nContent-Disposition: form-data; " + disposition + "\r\n\r\n" + text + "\r\n"
}

func TestEveryFormOfAnUploadIsTheSameRows(t *testing.T) {
	c := start(t).Create("a", "{}")
	const csv, unchanged = "date,person,result\n" + day1 + ",007,positive\n", `"events": 0`
	c.Post("/status?dry-run", csv).Has(`"added": 1`, unchanged, `"dry_run": true`)
	c.Post("/status", csv).Has(`"added": 1`, `"batch": 3`)
	c.Post("/status", csv).Has(unchanged)
	c.With("Content-Type", curlType).Post("/status", gzipped(csv)).Has(unchanged, "gzipped CSV")
	c.With("Content-Encoding", "gzip").Post("/status", gzipped(csv)).Has(unchanged)
	c.With("Content-Type", curlType).Post("/status?date="+day1, `[{"person": "007", "result": "positive"}]`).Has(unchanged)
	form := formPart(`name="file"; filename="lab.csv"`, "Badge;result\n007;positive\n") + formPart(`name="date"`, day1) + "--B--\r\n"
	c.With("Content-Type", formType).Post("/status?column=person=Badge", form).Has(unchanged, `"source": "lab.csv"`)
	c.Post("/status", csv+strings.Repeat(day1+",007,positive\n", 20_000)).Has(unchanged, "20000 rows repeated")
}

func TestRefusalsKeepNothing(t *testing.T) {
	ts := start(t, func(c *Config) { c.Daemon.MaxUpload = 300_000 })
	c := ts.decoded()
	before, large := ts.Get("/v1/cohorts").Body, "person\n"+strings.Repeat("p1\n", 100_000)
	for _, r := range []struct {
		asked, body string
		status      int
		says        string
	}{
		{"POST /results?name=plate.csv&date=" + day2, "pool,result\nA,positive\nB,perhaps\n", 422, "\"file\": \"plate.csv\",\n  \"line\": 3"},
		{"POST /results?strict&date=" + day2, "pool,result\nZ,positive\n", 422, "not in the pools"},
		{"POST /results", p1Infects, 422, "give every result a date"},
		{"POST /results?date=", p1Infects, 400, "date is empty"},
		{"POST /results?date=2062-03-02", p1Infects, 422, "check the year"},
		{"POST /results?date=0226-03-02", p1Infects, 400, "check the year"},
		{"POST /results?dat=" + day2, p1Infects, 400, "no parameter"},
		{"POST /results?date=" + day1 + "&date=" + day2, p1Infects, 400, "more than once"},
		{"POST /results?replace=perhaps", p1Infects, 400, "neither true nor false"},
		{"POST /results?wait=soon&date=" + day2, p1Infects, 400, "wait"},
		{"POST /results?ct-cutoff=35&date=" + day2, p1Infects, 422, "ct_cutoff"},
		{"POST /people", "", 422, "empty"},
		{"POST /people", "person\n" + strings.Repeat("x", 129) + "\n", 422, "128 bytes"},
		{"POST /people", large, 413, "300000 bytes"},
		{"POST /people", gzipped(large), 413, "300000 bytes"},
		{"POST /truth", "", 404, "no such route"},
		{"GET /contacts", "", 405, "takes POST"},
		{"POST /rounds/" + day2 + "/close", "", 409, "no results"},
		{"POST /rounds/" + day2 + "/retry", "", 409, "neither failed nor"},
		{"POST /rounds/tomorrow/close", "", 400, "YYYY-MM-DD"},
		{"POST /batches/1/retract", "", 409, "not a batch"},
		{"POST /batches/0/retract", "", 422, "no batch 0"},
		{"GET /calls?date=" + day2, "", 404, "neither results nor pools"},
		{"GET /calls?call=ill", "", 400, "not a call"},
		{"GET /calls?format=pdf", "", 400, "json, csv, xlsx"},
		{"GET /calls?from=" + day2 + "&to=" + day1, "", 400, "later than"},
		{"GET /decisions?after=9999", "", 409, "restored"},
		{"PUT ", `{"decodr": "bp"}`, 400, "no setting"},
		{"PUT ", `{"ct_cutoff": "35"}`, 400, "ct_cutoff"},
		{"PUT ", `{"false_negative": 2}`, 422, "false-negative"},
		{"PUT ", `{"params": {"nothing": 1}}`, 422, "nothing"},
		{"PUT ", `{} {}`, 400, "one JSON object"},
		{"PUT ", "", 400, "one JSON object"},
	} {
		method, path, _ := strings.Cut(r.asked, " ")
		c.Do(method, path, r.body).Want(r.status, r.says)
		if method == http.MethodPut {
			ts.In("new").Do(method, path, r.body).Want(r.status, r.says)
		}
	}
	form, file := c.With("Content-Type", formType), formPart(`name="file"`, "person\np9\n")
	form.Do(http.MethodPost, "/people", file).Want(http.StatusBadRequest, "cut short")
	form.Do(http.MethodPost, "/people", file+"--B\r\nContent-Disposition: form-data; name=\"dry").Want(http.StatusBadRequest, "cut short")
	form.Do(http.MethodPost, "/people", file+file+"--B--\r\n").Want(http.StatusBadRequest, "more than one file")
	form.Do(http.MethodPost, "/people", formPart(`name="date"`, day1)+"--B--\r\n").Want(http.StatusBadRequest, "no file")
	form.Do(http.MethodPost, "/people", file+formPart(`name="dry"`, "true")+"--B--\r\n").Want(http.StatusBadRequest, "no option")
	c.With("Content-Type", curlType).Do(http.MethodPost, "/people", "personp1p2").Want(http.StatusBadRequest, "--data-binary")
	c.With("Content-Encoding", "br").Do(http.MethodPost, "/people", "person\np9\n").Want(http.StatusUnsupportedMediaType)
	ts.In("new").Do(http.MethodPost, "/pools", layout).Want(http.StatusNotFound, "create it with PUT")

	// Without a length, the limit is found while receiving.
	resp, err := c.Open(http.MethodPost, "/people", io.MultiReader(strings.NewReader(large)))
	if err != nil || resp.StatusCode != http.StatusRequestEntityTooLarge {
		t.Fatal(resp, err)
	}
	resp.Body.Close()

	if after := ts.Get("/v1/cohorts").Body; after != before {
		t.Errorf("before:\n%s\nafter:\n%s", before, after)
	}
	if left, err := os.ReadDir(filepath.Join(ts.dir, ".tmp")); len(left) > 0 || err != nil {
		t.Errorf("left behind: %v (%v)", left, err)
	}
}

func TestStalledUploadsHoldNobodyUpAndAreNotKept(t *testing.T) {
	ts := start(t)
	c := ts.Create("a", "{}")
	var stalled []*net.TCPConn
	for range 20 {
		conn, err := net.Dial("tcp", strings.TrimPrefix(ts.URL, "http://"))
		if err != nil {
			t.Fatal(err)
		}
		defer conn.Close()
		fmt.Fprint(conn, "POST /v1/cohorts/a/people HTTP/1.1\r\nHost: localhost\r\nContent-Length: 100\r\n\r\nperson\np9\n")
		stalled = append(stalled, conn.(*net.TCPConn))
	}
	c.Post("/pools", layout)
	for _, conn := range stalled {
		if err := conn.CloseWrite(); err != nil {
			t.Fatal(err)
		}
		if answer, _ := io.ReadAll(conn); !bytes.Contains(answer, []byte("cut short")) {
			t.Fatalf("%s", answer)
		}
	}
	if batches := c.Get("/batches").Body; strings.Contains(batches, "people") {
		t.Error(batches)
	}
}

func TestRacingWritersCreateAndLogOnce(t *testing.T) {
	c := start(t).In("a")
	var racing sync.WaitGroup
	puts, posts := make([]apitest.Answer, 8), make([]apitest.Answer, 8)
	for i := range puts {
		racing.Go(func() {
			puts[i], _ = c.Try(http.MethodPut, "", "{}") // no answer has no status
			posts[i], _ = c.Try(http.MethodPost, "/pools", layout)
		})
	}
	racing.Wait()
	created, logged := 0, 0
	for i := range puts {
		if puts[i].Status == http.StatusCreated {
			created++
		} else if puts[i].Status != http.StatusOK {
			t.Errorf("PUT: %+v", puts[i])
		}
		if posts[i].Status != http.StatusOK {
			t.Errorf("POST: %+v", posts[i])
		}
		logged += strings.Count(posts[i].Body, `"added": 6`)
	}
	if created != 1 || logged != 1 {
		t.Errorf("created %d times and logged %d times", created, logged)
	}
}

func TestSettingsHoldFromADateAndJudgeCts(t *testing.T) {
	c := start(t).Create("a", `{"ct_cutoff": 38}`)
	c.Post("/pools", layout)
	const cts = "pool,ct\nA,36\nB,36\nC,0\nD,0\nE,0\nF,0\n"
	c.Post("/results?date="+day1, cts)
	c.Post("/results?date="+day2, cts)
	c.Get("/calls?format=csv&call=positive&wait").Has(day1+",p1,", day2+",p1,")

	c.Do(http.MethodPut, "?wait&from="+day2, `{"ct_cutoff": 35, "denoiser": "bernoulli"}`).Want(http.StatusOK, `"date": "`+day2+`"`, `"revision": 2`)
	c.Get("/calls?format=csv&call=negative").Has(day2 + ",p1,")
	c.Get("/rounds/" + day1).Has(`"revision": 1`)
	c.Get("?date=" + day1).Has(`"ct_cutoff": 38`)
	c.Do(http.MethodPut, "?from="+day2, c.Get("").Has(`"ct_cutoff": 35`).Body).Want(http.StatusOK, `"events": 0`)
}
