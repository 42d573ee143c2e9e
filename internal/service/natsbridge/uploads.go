package natsbridge

import (
	"context"
	"encoding/json"
	"errors"
	"time"

	"github.com/nats-io/nats.go"
	"github.com/nats-io/nats.go/jetstream"
)

// dropUpload deletes an input's object, if it is still there. The library's
// Delete may ask a replica that does not know it yet.
func (b *Broker) dropUpload(ctx context.Context, name string) error {
	info, err := b.objectInfo(ctx, uploadBucket, name)
	if errors.Is(err, errLost) {
		return nil
	} else if err != nil {
		return err
	}
	// Purging the description too would leave whoever is listing the bucket waiting for it.
	info.Deleted, info.Size, info.Chunks, info.Digest = true, 0, 0, ""
	deleted := &nats.Msg{Subject: infoSubject(uploadBucket, name), Header: nats.Header{jetstream.MsgRollup: {jetstream.MsgRollupSubject}}}
	if deleted.Data, err = json.Marshal(info); err != nil {
		return err
	}
	if _, err := b.js.PublishMsg(ctx, deleted); err != nil {
		return err
	}
	stream, err := b.js.Stream(ctx, objectStream(uploadBucket))
	if err != nil {
		return err
	}
	return stream.Purge(ctx, jetstream.WithPurgeSubject(chunkSubject(uploadBucket, info.NUID)))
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
