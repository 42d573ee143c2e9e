package natsbridge

import (
	"crypto/rand"
	"errors"
	"fmt"
	"io"
	"os"
	"path/filepath"
)

// folderID tells a data folder from every other, and from copies of itself. It
// is a random text kept in the folder, and a mark of that file which copying
// does not carry over. A renamed folder or host keeps its id.
func folderID(dir string) (string, error) {
	f, err := os.OpenFile(filepath.Join(dir, ".nats-id"), os.O_RDWR|os.O_CREATE, 0o600)
	if err != nil {
		return "", err
	}
	defer f.Close()
	text, err := io.ReadAll(f)
	if err == nil && len(text) == 0 {
		text = []byte(rand.Text())
		_, err = f.Write(text)
		err = errors.Join(err, f.Sync())
	}
	if err != nil {
		return "", err
	}
	info, err := f.Stat()
	if err != nil {
		return "", err
	}
	return fmt.Sprintf("%s-%d", text, fileMark(info)), nil
}
