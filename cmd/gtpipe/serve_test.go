package main

import (
	"errors"
	"net/http"
	"os"
	"os/exec"
	"path/filepath"
	"strings"
	"testing"

	"github.com/gtpipe/gtpipe/internal/service/server"
)

func TestServeTakesOverALogOfRun(t *testing.T) {
	study, dir := smallLabStudy(t, 60, 3), t.TempDir()
	want, log := study.run(t)
	whole, err := os.ReadFile(log)
	if err != nil {
		t.Fatal(err)
	}
	if err := errors.Join(os.WriteFile(filepath.Join(dir, "cut.log"), whole[:20_000], 0o600), os.Rename(log, filepath.Join(dir, "whole.log"))); err != nil {
		t.Fatal(err)
	}
	s := startServe(t, dir)
	s.Get("/readyz")
	s.Get("/v1/cohorts").Has(`"health": "unavailable"`, `"health": "running"`)
	s.In("cut").Do(http.MethodGet, "/calls", "").Want(http.StatusServiceUnavailable, "damaged")
	s.In("cut").Do(http.MethodPut, "", "{}").Want(http.StatusServiceUnavailable, "damaged")

	study.feed(s.In("whole"))
	if s.In("whole").Get(settledCalls).Body != want {
		t.Error("the same inputs again changed the calls")
	}
	out, err := exec.Command(*gtpipeBinary, "serve", "--data", dir, "--listen", "127.0.0.1:0").CombinedOutput()
	if err == nil || !strings.Contains(string(out), "in use by another gtpipe serve") {
		t.Errorf("a second daemon on the folder: %v: %s", err, out)
	}
	s.stop()
}

func TestServeSettingsTakePrecedenceInOrder(t *testing.T) {
	file := filepath.Join(t.TempDir(), "serve.yaml")
	text := "data: file\ntls-cert: file\ntls-key: file\nmax-upload: 3\nallow-host: [a.example, b.example]\n"
	if err := os.WriteFile(file, []byte(text), 0o600); err != nil {
		t.Fatal(err)
	}
	t.Setenv("GTPIPE_CONFIG", file)
	t.Setenv("GTPIPE_DATA", "environment")
	t.Setenv("GTPIPE_TLS_CERT", "environment")
	var f serveFlags
	cmd := f.command()
	if err := cmd.ParseFlags([]string{"--data", "flag"}); err != nil {
		t.Fatal(err)
	}
	c, err := f.config(cmd)
	if err != nil {
		t.Fatal(err)
	}
	if c.Daemon.Dir != "flag" || c.TLSCert != "environment" || c.TLSKey != "file" || c.Listen != server.DefaultListen ||
		c.Daemon.MaxUpload != 3<<20 || strings.Join(c.AllowHosts, " ") != "a.example b.example" {
		t.Errorf("got %+v", c)
	}
}
