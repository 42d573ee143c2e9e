package natsbridge

import (
	"context"
	"errors"
	"time"

	"github.com/nats-io/nats.go/jetstream"
)

// dropUpload deletes an input's object, if it is still there.
func (b *Broker) dropUpload(ctx context.Context, name string) error {
	info, err := b.objectInfo(ctx, uploadBucket, name)
	if errors.Is(err, errLost) {
		return nil
	} else if err != nil {
		return err
	}
	stream, err := b.js.Stream(ctx, objectStream(uploadBucket))
	for _, subject := range []string{chunkSubject(uploadBucket, info.NUID), infoSubject(uploadBucket, name)} {
		if err == nil {
			err = stream.Purge(ctx, jetstream.WithPurgeSubject(subject))
		}
	}
	return err
}

// sweepUploads deletes the objects that a crash of a sender or daemon left
// behind: those stored longer than margin before every input that still waits.
// The store itself has no age limit, since an input may wait for any time.
func (b *Broker) sweepUploads(ctx context.Context, margin time.Duration) error {
	inputs, err := b.js.Stream(ctx, inputStream)
	if err != nil {
		return err
	}
	oldest := inputs.CachedInfo().TimeStamp
	if state := inputs.CachedInfo().State; state.Msgs > 0 {
		oldest = state.FirstTime
	}
	store, err := b.js.ObjectStore(ctx, uploadBucket)
	if err != nil {
		return err
	}
	objects, err := store.List(ctx)
	if errors.Is(err, jetstream.ErrNoObjectsFound) {
		return nil
	}
	for _, object := range objects {
		if object.ModTime.Before(oldest.Add(-margin)) {
			err = errors.Join(err, b.dropUpload(ctx, object.Name))
		}
	}
	return err
}
