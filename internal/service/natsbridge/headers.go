package natsbridge

import (
	"maps"
	"slices"
	"strings"

	"github.com/nats-io/nats.go"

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
