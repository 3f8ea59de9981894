package atomicfile

import (
	"errors"
	"fmt"
	"os"
	"syscall"

	"github.com/gofrs/flock"
)

// tryLock is a variable so that a test can stand in for a file system without locks.
var tryLock = (*flock.Flock).TryLock

func newLock(path string) *flock.Flock {
	return flock.New(path, flock.SetFlag(os.O_CREATE|os.O_RDWR), flock.SetPermissions(0o666))
}

// noLocks reports whether an error says that the file system has no locks, as on
// some clusters: NFS without its lock service, or Lustre mounted without flock.
func noLocks(err error) bool {
	return errors.Is(err, errors.ErrUnsupported) || errors.Is(err, syscall.ENOLCK)
}

// Unguarded reports whether path is on a file system without locks, where Lock
// succeeds and keeps no one out.
func Unguarded(path string) bool {
	t, err := locate(path)
	if err != nil || t.stream {
		return false
	}
	probe := newLock(temporary(t.path) + ".tmp")
	_, err = tryLock(probe)
	_ = probe.Unlock()
	_ = os.Remove(probe.Path())
	return noLocks(err)
}

// Lock keeps other runs of this program from writing a file until unlock is
// called or the process ends, unless the file is [Unguarded]. Whether that holds
// between machines is up to the file system. The lock is on a file beside it, so
// that Write may replace the file itself.
func Lock(path string) (unlock func() error, err error) {
	t, err := locate(path)
	if err != nil || t.stream {
		return func() error { return nil }, err
	}
	for {
		lock := newLock(t.path + ".lock")
		// A lock file is empty. One with content is somebody else's, and has to stay.
		if Replaces(lock.Path()) {
			return nil, fmt.Errorf("cannot lock %s, as %s holds something else; move that file, or name another", path, lock.Path())
		}
		switch locked, err := tryLock(lock); {
		case noLocks(err):
			_ = os.Remove(lock.Path()) // it guards nothing
			return func() error { return nil }, nil
		case err != nil:
			return nil, explain(path, err)
		case !locked:
			return nil, fmt.Errorf("another run is writing %s; wait for it to end, or name another file", path)
		}
		// The last holder may have removed the file after it was opened here.
		held, _ := lock.Stat()
		if named, err := os.Stat(lock.Path()); err == nil && os.SameFile(held, named) {
			return func() error {
				if os.Remove(lock.Path()) != nil { // Windows removes no open file
					defer func() { _ = os.Remove(lock.Path()) }()
				}
				return lock.Unlock()
			}, nil
		}
		if err := lock.Unlock(); err != nil {
			return nil, err
		}
	}
}
