package daemon

import (
	"bytes"
	"errors"
	"io"
	"io/fs"
	"os"

	"github.com/gtpipe/gtpipe/input"
)

// inMemory is the size from which a body is kept in a file.
const inMemory = 256 << 10

// Body is a file that has arrived whole, so that reading it waits for nobody.
type Body struct {
	data []byte
	file *os.File
	size int64
}

// Receive reads r to its end. The caller closes the Body. An error from r is
// returned as it is.
func (d *Daemon) Receive(r io.Reader) (*Body, error) {
	r = io.LimitReader(r, d.MaxUpload()+1)
	data, err := io.ReadAll(io.LimitReader(r, inMemory))
	body := &Body{data: data, size: int64(len(data))}
	if err == nil && len(data) == inMemory {
		err = body.spill(d.scratchDir(), r)
	}
	if err == nil {
		err = d.CheckSize(body.size)
	}
	if err != nil {
		body.Close()
		return nil, err
	}
	return body, nil
}

// CheckSize returns an *input.Error if an upload of so many bytes is too large.
func (d *Daemon) CheckSize(size int64) error {
	if size <= d.MaxUpload() {
		return nil
	}
	err := input.Errorf("", 0, "the upload holds more than %d bytes; send it in pieces, or raise --max-upload", d.MaxUpload())
	err.OverLimit = true
	return err
}

func (b *Body) spill(dir string, rest io.Reader) (err error) {
	if b.file, err = os.CreateTemp(dir, "upload-"); err != nil {
		return cannotWrite(err)
	}
	b.size, err = io.Copy(b.file, io.MultiReader(bytes.NewReader(b.data), rest))
	b.data = nil
	if fault := new(*fs.PathError); errors.As(err, fault) && (*fault).Path == b.file.Name() && (*fault).Op == "write" {
		return cannotWrite(err)
	}
	return err
}

func (b *Body) reader() io.Reader {
	if b.file == nil {
		return bytes.NewReader(b.data)
	}
	return io.NewSectionReader(b.file, 0, b.size)
}

// Close frees the body.
func (b *Body) Close() {
	if b.file != nil {
		b.file.Close()
		os.Remove(b.file.Name())
	}
}
