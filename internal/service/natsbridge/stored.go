package natsbridge

import (
	"context"
	"crypto/sha256"
	"encoding/base64"
	"encoding/json"
	"errors"
	"fmt"
	"hash"
	"io"
	"time"

	"github.com/nats-io/nats.go/jetstream"
)

// The library reads an object from any replica, and one that lags says that it
// is missing or cut short. An input is refused on those grounds, so objects are
// read here from their stream's leader, which has all that was confirmed.

var (
	errNotStored = errors.New("the stream has no such message")
	// errLost is wrapped by the error for an object that is missing or spoilt for good.
	errLost = errors.New("it is missing or damaged")
)

// query picks a message: the one at Seq, the first from Seq on whose subject
// matches Next, or the last whose subject is Last.
type query struct {
	Seq  uint64 `json:"seq,omitempty"`
	Next string `json:"next_by_subj,omitempty"`
	Last string `json:"last_by_subj,omitempty"`
}

// stored is a message as a stream holds it.
type stored struct {
	Subject string    `json:"subject"`
	Seq     uint64    `json:"seq"`
	Header  []byte    `json:"hdrs"`
	Data    []byte    `json:"data"`
	Time    time.Time `json:"time"`
}

func (b *Broker) askLeader(ctx context.Context, stream string, q query) (stored, error) {
	ctx, cancel := context.WithTimeout(ctx, patience)
	defer cancel()
	request, _ := json.Marshal(q) // it has no field that could fail
	reply, err := b.conn.RequestWithContext(ctx, jetstream.DefaultAPIPrefix+"STREAM.MSG.GET."+stream, request)
	var answer struct {
		Error   *jetstream.APIError `json:"error"`
		Message stored              `json:"message"`
	}
	if err == nil {
		err = json.Unmarshal(reply.Data, &answer)
	}
	switch {
	case err != nil:
		return stored{}, fmt.Errorf("reading stream %s: %w", stream, err)
	case answer.Error == nil:
		return answer.Message, nil
	case answer.Error.ErrorCode == jetstream.JSErrCodeMessageNotFound:
		return stored{}, errNotStored
	}
	return stored{}, fmt.Errorf("reading stream %s: %w", stream, answer.Error)
}

// An object is a description under one subject, and chunks under another.
func objectStream(bucket string) string { return "OBJ_" + bucket }

func infoSubject(bucket, name string) string {
	return "$O." + bucket + ".M." + base64.URLEncoding.EncodeToString([]byte(name))
}

func chunkSubject(bucket, nuid string) string { return "$O." + bucket + ".C." + nuid }

func (b *Broker) objectInfo(ctx context.Context, bucket, name string) (info jetstream.ObjectInfo, err error) {
	m, err := b.askLeader(ctx, objectStream(bucket), query{Last: infoSubject(bucket, name)})
	if errors.Is(err, errNotStored) || err == nil && (json.Unmarshal(m.Data, &info) != nil || info.Deleted || info.NUID == "") {
		err = errLost
	}
	return info, err
}

// object reads an object's chunks, and checks their digest at the end.
type object struct {
	next   func() ([]byte, error)
	info   jetstream.ObjectInfo
	chunks uint32
	unread []byte
	digest hash.Hash
}

func (b *Broker) openObject(ctx context.Context, bucket, name string) (*object, error) {
	info, err := b.objectInfo(ctx, bucket, name)
	if err == nil && info.Opts != nil && info.Opts.Link != nil {
		bucket = info.Opts.Link.Bucket
		info, err = b.objectInfo(ctx, bucket, info.Opts.Link.Name)
	}
	var last uint64
	next := func() ([]byte, error) {
		m, err := b.askLeader(ctx, objectStream(bucket), query{Seq: last + 1, Next: chunkSubject(bucket, info.NUID)})
		if last = max(last, m.Seq); errors.Is(err, errNotStored) {
			err = errLost
		}
		return m.Data, err
	}
	return &object{next: next, info: info, digest: sha256.New()}, err
}

func (o *object) Read(p []byte) (n int, err error) {
	for len(o.unread) == 0 {
		if o.chunks == o.info.Chunks {
			if o.info.Digest != jetstream.GetObjectDigestValue(o.digest) {
				return 0, errLost
			}
			return 0, io.EOF
		}
		if o.unread, err = o.next(); err != nil {
			return 0, err
		}
		o.digest.Write(o.unread)
		o.chunks++
	}
	n = copy(p, o.unread)
	o.unread = o.unread[n:]
	return n, nil
}
