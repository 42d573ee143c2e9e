package fileformat

import (
	"bytes"
	"context"
	"errors"
	"io"
	"strings"
	"testing"
	"testing/iotest"

	"github.com/gtpipe/gtpipe/input"
)

// everyFormat gives a file of several rows in each format.
func everyFormat(t *testing.T) map[string][]byte {
	const rows = 20_000
	csv := []byte(strings.Repeat("A1,\"p\n1\"\n", rows))
	run := rdmlOf("", strings.Repeat(react("P1", "<cq>30</cq>"), 1000))
	return map[string][]byte{
		"CSV":         csv,
		"gzip":        gzipOf(t, csv),
		"JSON":        []byte(strings.Repeat(`{"a":1}`+"\n", rows)),
		"xlsx":        xlsxOf(t, "a", strings.Repeat(sharedRow, rows)),
		"xls":         cellsXLS(t),
		"RDML":        run,
		"zipped RDML": zipOf(t, map[string]string{"rdml_data.xml": string(run)}),
	}
}

func isCancellation(err error) bool {
	return errors.Is(err, context.Canceled) && !errors.As(err, new(*input.Error))
}

// tripwire is an empty reader that calls a function when it is read.
type tripwire func()

func (trip tripwire) Read([]byte) (int, error) {
	trip()
	return 0, io.EOF
}

// At the end of the file, only parsing is left to notice the cancellation.
func TestCancellingWhileAFileIsReadIsNoFaultOfTheFile(t *testing.T) {
	for name, file := range everyFormat(t) {
		for _, at := range []int{0, len(file) / 2, len(file)} {
			ctx, cancel := context.WithCancel(t.Context())
			rest := bytes.NewReader(file[at:])
			book, err := Open(ctx, io.MultiReader(bytes.NewReader(file[:at]), tripwire(cancel), iotest.OneByteReader(rest)), "", 1<<30)
			if err == nil {
				_, err = countRows(book.Sheets)
			}
			if late := len(file[at:]) - rest.Len(); !isCancellation(err) || late > 1 {
				t.Errorf("%s, cancelled at byte %d: got %v after %d more bytes", name, at, err, late)
			}
			cancel()
		}
	}
}

func TestCancellingStopsTheRowsOfAnOpenBook(t *testing.T) {
	for name, file := range everyFormat(t) {
		for _, rowsBefore := range []int{0, 1} {
			ctx, cancel := context.WithCancel(t.Context())
			book, err := Open(ctx, bytes.NewReader(file), "", 1<<30)
			if err != nil {
				t.Fatal(name, err)
			}
			sheet := book.Sheets[0]
			for range rowsBefore {
				if _, err := sheet.Next(); err != nil {
					t.Fatal(name, err)
				}
			}
			cancel()
			_, findErr := sheet.Find(10, false, func([]string) int { return 0 })
			_, nextErr := sheet.Next()
			if !isCancellation(findErr) || !isCancellation(nextErr) {
				t.Errorf("%s, after %d rows: Find gave %v and Next %v", name, rowsBefore, findErr, nextErr)
			}
		}
	}
}

func TestCancellingStopsTheWalkThroughXML(t *testing.T) {
	ctx, cancel := context.WithCancel(t.Context())
	defer cancel()
	tags := 0
	err := walkXML(strings.NewReader(strings.Repeat("<a/>", 100)), cancellationOf(ctx), func(element) error {
		tags++
		cancel()
		return nil
	}, nil)
	if tags != 1 || !isCancellation(err) {
		t.Errorf("got %v after %d tags", err, tags)
	}
}

func TestASheetCancelledWhileLoadingIsNotDamaged(t *testing.T) {
	ctx, cancel := context.WithCancel(t.Context())
	defer cancel()
	sheet := &Sheet{src: &grid{cancel: cancellationOf(ctx), load: func() ([]Row, error) {
		cancel()
		return nil, damaged(io.ErrUnexpectedEOF)
	}}}
	if _, err := sheet.Next(); !isCancellation(err) {
		t.Errorf("got %v", err)
	}
}

func TestAFailureToReadIsNoFaultOfTheFile(t *testing.T) {
	lost := errors.New("the connection was lost")
	for name, file := range everyFormat(t) {
		book, err := Open(t.Context(), io.MultiReader(bytes.NewReader(file[:len(file)/2]), iotest.ErrReader(lost)), "", 1<<30)
		if err == nil {
			_, err = countRows(book.Sheets)
		}
		if !errors.Is(err, lost) {
			t.Errorf("%s: got %v", name, err)
		}
	}
}
