// Package faulty gives tests real denoiser processes that misbehave. The test
// binary serves them itself, so TestMain must call ServeIfAsked first.
package faulty

import (
	"errors"
	"fmt"
	"math"
	"os"
	"path/filepath"
	"runtime"
	"slices"
	"strings"
	"testing"
	"time"

	"github.com/gtpipe/gtpipe/plugins/host"
	"github.com/gtpipe/gtpipe/plugins/sdk"
)

// Fault is the way in which a denoiser misbehaves.
type Fault string

// The faults. Those from DieAtStart on make a round, or a plan on a budget, fail.
const (
	// None is a sound denoiser with a flat prior.
	None Fault = "none"
	// Chatty is sound, and prints its process id and environment in each round.
	Chatty Fault = "chatty"
	// Steady carries its prior in its state, and Creeping adds a little each round.
	Steady   Fault = "steady"
	Creeping Fault = "creeping"
	// Echo asks for every side input, and has an outlook. Its prior changes with whatever it is sent.
	Echo        Fault = "echo"
	DieAtStart  Fault = "die-at-start"
	HangAtStart Fault = "hang-at-start"
	Refuse      Fault = "refuse"
	ShortPrior  Fault = "short-prior"
	Crash       Fault = "crash"
	Hang        Fault = "hang"
	NaN         Fault = "nan"
	OutOfRange  Fault = "out-of-range"
	ShortState  Fault = "short-state"
	// BadOutlook gives each person an infection on every day.
	BadOutlook Fault = "bad-outlook"
)

const serveFlag = "--serve-faulty"

// Install puts a drop-in denoiser into a plugin folder, or replaces it.
func Install(t testing.TB, dir, name string, fault Fault) {
	t.Helper()
	if runtime.GOOS == "windows" {
		t.Skip("the drop-in is a shell script")
	}
	self, err := os.Executable()
	if err != nil {
		t.Fatal(err)
	}
	script := fmt.Sprintf("#!/bin/sh\nexec '%s' %s %s\n", self, serveFlag, fault)
	temp := filepath.Join(dir, ".installing")
	if err := errors.Join(os.WriteFile(temp, []byte(script), 0o700), os.Rename(temp, filepath.Join(dir, host.Prefix+name))); err != nil {
		t.Fatal(err)
	}
}

// ServeIfAsked serves a faulty denoiser and exits, if this process was started for that.
func ServeIfAsked() {
	if len(os.Args) != 3 || os.Args[1] != serveFlag {
		return
	}
	switch fault := Fault(os.Args[2]); fault {
	case DieAtStart:
		fmt.Fprintln(os.Stderr, "a library is missing")
		os.Exit(3)
	case HangAtStart:
		time.Sleep(time.Hour)
	case Echo:
		sdk.Serve(echo())
	default:
		sdk.Serve(sdk.Denoiser{Name: "faulty", Version: "1", Open: fault.open})
	}
	os.Exit(0)
}

func (f Fault) open(round *sdk.Round) (*sdk.Model, error) {
	const prevalence = 0.01
	model := &sdk.Model{Prior: make([]float32, round.People)}
	for i := range model.Prior {
		model.Prior[i] = prevalence
	}
	copy(model.Prior, round.State.PerPerson)
	model.Denoise = func(in sdk.Pseudodata, xhat []float32) []sdk.Fitted {
		for i := range xhat {
			xhat[i] = float32(1 / (1 + (1/float64(model.Prior[i])-1)*math.Exp(-in.LLR(i))))
		}
		f.spoil(xhat)
		return nil
	}
	switch f {
	case Chatty:
		fmt.Println("pid", os.Getpid(), "env", strings.Join(os.Environ(), " "))
	case Steady, Creeping:
		state := slices.Clone(model.Prior)
		for i := 0; f == Creeping && i < len(state); i++ {
			state[i] += 9e-5
		}
		model.Finish = func(sdk.Pseudodata) sdk.Outcome { return sdk.Outcome{State: sdk.State{Width: 1, PerPerson: state}} }
	case Refuse:
		return nil, errors.New("this round is not for me")
	case ShortPrior:
		model.Prior = model.Prior[1:]
	case BadOutlook:
		model.Outlook = func() sdk.Outlook {
			return sdk.Outlook{Infected: slices.Repeat([]float32{1}, round.People*sdk.OutlookDays)}
		}
	case ShortState:
		model.Finish = func(sdk.Pseudodata) sdk.Outcome {
			return sdk.Outcome{State: sdk.State{Width: 2, PerPerson: model.Prior}}
		}
	}
	return model, nil
}

func (f Fault) spoil(xhat []float32) {
	switch f {
	case Crash:
		panic("out of luck")
	case Hang:
		time.Sleep(time.Hour)
	case NaN:
		xhat[0] = float32(math.NaN())
	case OutOfRange:
		xhat[0] = 1.5
	}
}
