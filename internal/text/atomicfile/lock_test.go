package atomicfile

import (
	"os"
	"path/filepath"
	"syscall"
	"testing"

	"github.com/gofrs/flock"
)

func TestFileSystemsWithoutLocks(t *testing.T) {
	folder := t.TempDir()
	path := filepath.Join(folder, "out")
	if Unguarded(path) {
		t.Error("the temporary folder is said to have no locks")
	}
	defer func(original func(*flock.Flock) (bool, error)) { tryLock = original }(tryLock)
	for answer, runs := range map[syscall.Errno]bool{syscall.ENOLCK: true, syscall.ENOSYS: true, syscall.EOPNOTSUPP: true, syscall.EIO: false} {
		tryLock = func(lock *flock.Flock) (bool, error) {
			if runs { // the file is made before the lock is refused
				_ = os.WriteFile(lock.Path(), nil, 0o600)
			}
			return false, answer
		}
		unlock, err := Lock(path)
		if err == nil {
			err = unlock()
		}
		if (err == nil) != runs || Unguarded(path) != runs {
			t.Errorf("with %v, Lock gives %v and Unguarded %v", answer, err, Unguarded(path))
		}
	}
	if files, _ := os.ReadDir(folder); len(files) > 0 {
		t.Errorf("%v is left behind", files)
	}
}
