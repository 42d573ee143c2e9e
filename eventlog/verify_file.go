package eventlog

import (
	"encoding/binary"
	"errors"
	"fmt"
	"os"

	"github.com/gtpipe/gtpipe/eventlog/internal/boltfile"
)

func readMeta(file *os.File) (*boltfile.File, *boltfile.MetaDamage, error) {
	f, lost, err := boltfile.Read(file)
	if errors.Is(err, boltfile.ErrForeign) {
		err = fmt.Errorf("%s: %w", file.Name(), ErrNotALog)
	}
	return f, lost, err
}

// logBuckets returns the buckets and the format of a log that this build reads.
func logBuckets(f *boltfile.File, path string) (map[string]boltfile.Bucket, uint32, error) {
	buckets, err := f.Buckets()
	if err != nil {
		return nil, 0, err
	}
	own, isLog := buckets[string(metaBucket)]
	_, hasEvents := buckets[string(eventsBucket)]
	_, hasIndex := buckets[string(indexBucket)]
	if !isLog && (!hasEvents || !hasIndex) {
		return nil, 0, fmt.Errorf("%s: %w", path, ErrNotALog)
	}
	var format uint32
	if isLog {
		err = f.Values(own, func(key, value []byte) error {
			if string(key) == string(formatKey) && len(value) == 4 {
				format = binary.BigEndian.Uint32(value)
			}
			return nil
		})
	}
	switch {
	case err != nil:
		return nil, 0, err
	case format > highestFormat:
		return nil, 0, fmt.Errorf("%s: %w (%d; this gtpipe reads up to %d); upgrade gtpipe", path, ErrNewerFormat, format, highestFormat)
	case format == 0:
		return nil, 0, f.RootDamage("leads to no format number")
	case !hasEvents || !hasIndex:
		return nil, 0, f.RootDamage("lacks a bucket")
	}
	delete(buckets, string(metaBucket))
	return buckets, format, nil
}

// coverage says which leaves checkStructure looks at.
type coverage bool

const (
	// allLeaves is for a file that may come from anyone.
	allLeaves coverage = false
	// someLeaves is the first and last under each branch. It is for a writer's
	// own log, whose size must not delay a restart.
	someLeaves coverage = true
)

// checkStructure refuses a file that is not a log of a known format, or on
// which bbolt could fault, loop, or silently go back one append. It reads the
// start of each node, and no event. The caller holds the file's lock.
func checkStructure(path string, leaves coverage) error {
	file, err := os.Open(path)
	if err != nil {
		return err
	}
	defer file.Close()
	f, lost, err := readMeta(file)
	var buckets map[string]boltfile.Bucket
	if err == nil {
		f.Skim = leaves == someLeaves
		buckets, _, err = logBuckets(f, path)
	}
	if err == nil {
		err = f.CheckRest(buckets)
	}
	if err == nil && lost != nil && lost.Newest {
		err = &lost.Damage
	}
	if boltfile.IsDamage(err) {
		return damaged(path, "%v; gtpipe verify says more", err)
	}
	return err
}
