package natsbridge

import (
	"bytes"
	"context"
	"fmt"
	"io"
	"strings"

	"github.com/ThreeDotsLabs/watermill/message"
	"github.com/nats-io/nats.go"
	"github.com/nats-io/nats.go/jetstream"
)

const chunkSize = 128 << 10

// letter is a message on its way to the broker, with a body of any size.
type letter struct {
	subject string
	// id is the Nats-Msg-Id, and the name of the body's object if it needs one.
	id     string
	header nats.Header
	body   io.Reader
}

// post publishes a letter through Watermill, and returns once the broker has stored it.
func (b *Broker) post(ctx context.Context, l letter) error {
	packed, err := b.pack(ctx, l, downloadBucket)
	if err == nil {
		m := message.NewMessage(l.id, packed.Data)
		for name, values := range packed.Header {
			m.Metadata.Set(name, strings.Join(values, "\n"))
		}
		err = b.publisher.Publish(l.subject, m)
	}
	if err != nil {
		return fmt.Errorf("publishing on %s: %w", l.subject, err)
	}
	return nil
}

// marshaler writes plain NATS messages. Watermill's metadata has one value for
// each name, so a repeated header travels in it as lines.
type marshaler struct{}

func (marshaler) Marshal(subject string, m *message.Message) (*nats.Msg, error) {
	header := nats.Header{}
	for name, lines := range m.Metadata {
		header[name] = strings.Split(lines, "\n")
	}
	return &nats.Msg{Subject: subject, Header: header, Data: m.Payload}, nil
}

// pack makes a message of a letter. A body that does not fit goes into the bucket.
func (b *Broker) pack(ctx context.Context, l letter, bucket string) (*nats.Msg, error) {
	m := &nats.Msg{Subject: l.subject, Header: nats.Header{jetstream.MsgIDHeader: {l.id}}}
	for name, values := range l.header {
		m.Header[name] = values
	}
	room := max(b.conn.MaxPayload()-int64(m.Size()), 0)
	start, err := io.ReadAll(io.LimitReader(l.body, room+1))
	if err != nil || int64(len(start)) <= room {
		m.Data = start
		return m, err
	}
	store, err := b.js.ObjectStore(ctx, bucket)
	if err != nil {
		return nil, err
	}
	meta := jetstream.ObjectMeta{Name: l.id, Opts: &jetstream.ObjectMetaOptions{ChunkSize: uint32(min(chunkSize, b.conn.MaxPayload()/2))}}
	_, err = store.Put(ctx, meta, io.MultiReader(bytes.NewReader(start), l.body))
	m.Header.Set(objectHeader, l.id)
	return m, err
}

// headerValue returns a header's first value, whatever the case of its name.
func headerValue(header nats.Header, name string) string {
	for have, values := range header {
		if strings.EqualFold(have, name) && len(values) > 0 {
			return values[0]
		}
	}
	return ""
}

// unpack undoes pack: it opens a message's body and gives its size.
func (b *Broker) unpack(ctx context.Context, header nats.Header, payload []byte, bucket string) (io.Reader, int64, error) {
	name := headerValue(header, objectHeader)
	if name == "" {
		return bytes.NewReader(payload), int64(len(payload)), nil
	}
	o, err := b.openObject(ctx, bucket, name)
	return o, int64(o.info.Size), err
}
