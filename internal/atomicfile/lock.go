package atomicfile

import (
	"errors"
	"fmt"
	"os"

	"github.com/gofrs/flock"
)

// Lock keeps other runs of this program from writing a file until unlock is
// called or the process ends. The lock is on a file beside it, so that Write may
// replace the file itself.
func Lock(path string) (unlock func() error, err error) {
	t, err := locate(path)
	if err != nil || t.stream {
		return func() error { return nil }, err
	}
	for {
		lock := flock.New(t.path+".lock", flock.SetFlag(os.O_CREATE|os.O_RDWR), flock.SetPermissions(0o666))
		switch locked, err := lock.TryLock(); {
		case errors.Is(err, errors.ErrUnsupported):
			return func() error { return os.Remove(lock.Path()) }, nil // as on some clusters' file systems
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
