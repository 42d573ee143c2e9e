package server

import (
	"bufio"
	"bytes"
	"errors"
	"io"
	"mime"
	"mime/multipart"
	"net/http"
	"os"
	"regexp"
	"slices"
	"strings"
	"time"

	"github.com/gtpipe/gtpipe/internal/service/daemon"
)

// A form has a few short options beside its file.
const (
	maxFields    = 100
	maxFieldSize = 4 << 10
)

const firstLineWithin = 64 << 10

// needsNoLines matches the start of JSON, XML, gzip and a workbook.
var needsNoLines = regexp.MustCompile(`^(\x{feff}?\s*[\[{<]|\x1f|PK\x03)`)

// patient reads a request's body for as long as the client keeps sending, and
// blames the client for any failure.
type patient struct {
	body    io.Reader
	control *http.ResponseController
}

func (r *request) patiently(body io.Reader) io.Reader { return patient{body, r.w.control} }

func (p patient) Read(b []byte) (int, error) {
	// Setting a deadline fails only on a connection that Read will fail on too.
	_ = p.control.SetReadDeadline(time.Now().Add(silence))
	n, err := p.body.Read(b)
	switch {
	case errors.Is(err, os.ErrDeadlineExceeded):
		return n, refuse(http.StatusRequestTimeout, "nothing arrived for %v; nothing was kept", silence)
	case err != nil && !errors.Is(err, io.EOF):
		return n, badRequest("the request's body is cut short or malformed (%v); nothing was kept", err)
	}
	_ = p.control.SetReadDeadline(time.Time{})
	return n, err
}

// cohortFile is file for the cohort that the path names. The caller closes the Body.
func (r *request) cohortFile() (*daemon.Cohort, daemon.Upload, *daemon.Body, error) {
	if _, err := r.cohort(); err != nil {
		return nil, daemon.Upload{}, nil, err
	}
	upload, body, err := r.file()
	if err != nil {
		return nil, upload, nil, err
	}
	// The log may have been replaced while a slow upload arrived.
	c, err := r.cohort()
	if err == nil {
		err = r.limitUpload(&upload)
	}
	if err != nil {
		body.Close()
		return nil, upload, nil, err
	}
	upload.ShowNames = r.seesNames()
	return c, upload, body, nil
}

// file receives the request's file, whether it is the body or part of a form,
// and the options for reading it. The caller closes the Body.
func (r *request) file() (daemon.Upload, *daemon.Body, error) {
	u, d := daemon.Upload{Actor: r.token.Name}, r.server.daemon
	for _, name := range daemon.UploadOptions() {
		for _, value := range r.query[name] {
			if err := setOption(&u, name, value); err != nil {
				return u, nil, err
			}
		}
	}
	if err := d.CheckSize(r.ContentLength); err != nil {
		return u, nil, err
	}
	mediaType, params, _ := mime.ParseMediaType(r.Header.Get("Content-Type")) // otherwise the content decides
	isForm := mediaType == "multipart/form-data"
	// The reader knows gzip by its content, and limits what it unpacks to.
	if encoding := strings.ToLower(r.Header.Get("Content-Encoding")); encoding != "" && encoding != "identity" && (encoding != "gzip" || isForm) {
		return u, nil, refuse(http.StatusUnsupportedMediaType, "Content-Encoding %q is not supported here; send the file plain or gzipped", encoding)
	}
	if !isForm {
		raw := bufio.NewReaderSize(r.patiently(r.Body), firstLineWithin)
		if mediaType == "application/x-www-form-urlencoded" {
			if err := checkLineEnds(raw); err != nil {
				return u, nil, err
			}
		}
		body, err := d.Receive(raw)
		return u, body, err
	}
	f := form{request: r, upload: u}
	if err := f.read(multipart.NewReader(io.MultiReader(r.patiently(r.Body), strings.NewReader("\r\n"), overrun{}), params["boundary"])); err != nil {
		if f.body != nil {
			f.body.Close()
		}
		return u, nil, err
	}
	return f.upload, f.body, nil
}

// checkLineEnds refuses what curl -d makes of a file. Without its line ends a
// list of people would be read as one person.
func checkLineEnds(body *bufio.Reader) error {
	start, err := body.Peek(firstLineWithin)
	if err != nil && !errors.Is(err, io.EOF) {
		return err
	}
	if len(start) == 0 || bytes.ContainsAny(start, "\r\n") || needsNoLines.Match(start) {
		return nil
	}
	return badRequest("the file has no line ends, as when curl -d drops them; use --data-binary @FILE, or send it with Content-Type: text/csv")
}

func setOption(u *daemon.Upload, name, value string) error {
	if err := u.Set(name, value); err != nil {
		return badRequest("%v", err)
	}
	return nil
}

// overrun follows a form's last line. Package multipart takes the end of its
// input within a part's header for the proper end of the form.
type overrun struct{}

func (overrun) Read([]byte) (int, error) { return 0, io.ErrUnexpectedEOF }

// form is a multipart form: one file, and fields that are options.
type form struct {
	*request
	upload daemon.Upload
	body   *daemon.Body
}

func (f *form) read(parts *multipart.Reader) error {
	for range maxFields {
		part, err := parts.NextPart()
		switch {
		case errors.Is(err, io.EOF) && f.body == nil:
			return badRequest("the form has no file; with curl, use -F file=@results.csv")
		case errors.Is(err, io.EOF):
			return nil
		case err != nil:
			return badRequest("the form is cut short or malformed (%v); nothing was kept", err)
		case part.FileName() != "" || part.FormName() == "file":
			err = f.readFile(part)
		default:
			err = f.readField(part)
		}
		if err != nil {
			return err
		}
	}
	return badRequest("the form has more than %d fields", maxFields)
}

func (f *form) readFile(part *multipart.Part) (err error) {
	if f.body != nil {
		return badRequest("the form has more than one file; send each by itself")
	}
	if f.upload.Name == "" {
		f.upload.Name = part.FileName()
	}
	f.body, err = f.server.daemon.Receive(f.patiently(part))
	return err
}

func (f *form) readField(part *multipart.Part) error {
	name := part.FormName()
	value, err := io.ReadAll(io.LimitReader(f.patiently(part), maxFieldSize+1))
	switch {
	case err != nil:
		return err
	case len(value) > maxFieldSize:
		return badRequest("the field %q is too long for an option; with curl, a file is sent as -F file=@results.csv", name)
	case f.route.takes(name) && !slices.Contains(daemon.UploadOptions(), name):
		return badRequest("%q belongs in the URL's query, not in the form", name)
	}
	return setOption(&f.upload, name, string(value))
}
