package natsbridge

import (
	"context"
	"errors"
	"fmt"
	"maps"
	"net/url"
	"slices"
	"strings"

	"github.com/nats-io/nats.go"
	"github.com/nats-io/nats.go/jetstream"

	"github.com/gtpipe/gtpipe/input"
	"github.com/gtpipe/gtpipe/internal/service/daemon"
)

// maxOptionBytes leaves room for an input's options in its dead letter.
const maxOptionBytes = 16 << 10

// foreignHeaders begin the names of headers that brokers, clients and tracers add.
var foreignHeaders = []string{"nats-", "gtpipe-", "x-", "_", "content-", "traceparent", "tracestate", "baggage"}

// optionsOf returns the headers that are meant as options, be they valid or not.
func optionsOf(header nats.Header) (nats.Header, error) {
	options, size := nats.Header{}, 0
	for name, values := range header {
		if slices.ContainsFunc(foreignHeaders, func(start string) bool { return strings.HasPrefix(strings.ToLower(name), start) }) {
			continue
		}
		options[name] = values
		for _, value := range values {
			size += len(name) + len(": \r\n") + len(value)
		}
	}
	if size > maxOptionBytes {
		return nats.Header{}, input.Errorf("", 0, "the headers hold more than %d bytes of options; the file belongs in the payload", maxOptionBytes)
	}
	return options, nil
}

// readOptions refuses a header that it does not know, since a misspelt option
// would otherwise have the file read in another way than was meant.
func readOptions(header nats.Header) (u daemon.Upload, err error) {
	options, err := optionsOf(header)
	if err != nil {
		return u, err
	}
	for _, name := range slices.Sorted(maps.Keys(options)) {
		for _, value := range options[name] {
			if err := u.Set(strings.ToLower(name), value); err != nil {
				return u, err
			}
		}
	}
	return u, nil
}

// publishable escapes names as in a URL's path. Other clients can send a header
// whose name has a space, but ours refuses to.
func publishable(header nats.Header) nats.Header {
	escaped := nats.Header{}
	for name, values := range header {
		if name == "Status" {
			name = "status" // or a subscriber's library would mistake the letter too
		}
		escaped[strings.ReplaceAll(url.QueryEscape(name), "+", "%20")] = values
	}
	return escaped
}

// checkHeaders refuses an input whose headers are malformed. The library hands
// it over without any, so its file would be read without its options.
func (t *tenure) checkHeaders(ctx context.Context, d *delivery) error {
	if len(d.Headers()) > 0 {
		return nil
	}
	m, err := t.broker.askLeader(ctx, inputStream, query{Seq: d.Sequence.Stream})
	if err != nil && !errors.Is(err, errNotStored) {
		return fmt.Errorf("%w: %w", errFetch, err)
	}
	if _, err := nats.DecodeHeadersMsg(m.Header); len(m.Header) > 0 && err != nil {
		return input.Errorf("", 0, "the headers are not all of the form NAME: VALUE: %.1000q", m.Header)
	}
	return nil
}

// mistaken is an input that the library does not deliver.
type mistaken struct {
	jetstream.Msg
	subject string
	header  nats.Header
}

func (m mistaken) Subject() string      { return m.subject }
func (m mistaken) Headers() nats.Header { return m.header }
func (m mistaken) Data() []byte         { return nil }

// refuseMistaken refuses the cohort's next input if it has no payload and a
// header Status. The library takes that for an error of the broker's, which
// ends the claim, and so would every later claim end.
func (t *tenure) refuseMistaken(ctx context.Context) error {
	m, err := t.broker.askLeader(ctx, inputStream, query{Next: inputLane.subject(t.cohort.Name(), "*")})
	header, _ := nats.DecodeHeadersMsg(m.Header) // malformed ones do get delivered
	if errors.Is(err, errNotStored) {
		return nil
	} else if err != nil || len(m.Data) > 0 || header.Get("Status") == "" {
		return err
	}
	d := &delivery{Msg: mistaken{subject: m.Subject, header: header}, MsgMetadata: &jetstream.MsgMetadata{Sequence: jetstream.SequencePair{Stream: m.Seq}, Timestamp: m.Time}}
	stream, err := t.broker.js.Stream(ctx, inputStream)
	if err == nil {
		err = t.handle(ctx, d)
	}
	if err == nil {
		err = stream.DeleteMsg(ctx, m.Seq)
	}
	return err
}
