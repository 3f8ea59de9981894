// Package atomicfile replaces a file only once its new content is complete. It
// writes and syncs a temporary file in the same folder, and renames that.
//
// On every platform, an error or a kill before the rename leaves the old file as
// it was; a kill may also leave the temporary file. On Unix the rename is atomic,
// so a reader finds the old file or the new one. On Windows it need not be, and
// it fails while another program holds the file open. What a power cut leaves is
// up to the file system. A stream is written in place, and may get only a part.
package atomicfile

import (
	"bufio"
	"crypto/rand"
	"errors"
	"fmt"
	"io"
	"io/fs"
	"os"
	"path/filepath"
	"syscall"
)

// Write replaces the file at path with what write produces, if write succeeds.
// It follows symbolic links. The new file has the old one's permission bits, but
// not its owner or its other hard links. A stream, such as "-" for standard output,
// is added to.
func Write(path string, write func(io.Writer) error) error {
	t, err := locate(path)
	if err != nil {
		return err
	}
	fill := func(f *os.File) error {
		buffer := bufio.NewWriter(f)
		if err := write(buffer); err != nil {
			return err
		}
		return explain(path, buffer.Flush())
	}
	if t.standard != nil {
		return fill(t.standard)
	}
	if t.stream {
		f, err := os.OpenFile(t.path, os.O_WRONLY|os.O_APPEND, 0)
		if err != nil {
			return explain(path, err)
		}
		return errors.Join(fill(f), f.Close())
	}
	f, err := create(t.path)
	if err != nil {
		return explain(path, err)
	}
	err = explain(path, keepPermissions(f, t.existing))
	if err == nil {
		err = fill(f)
	}
	if err == nil {
		err = explain(path, Sync(f))
	}
	err = errors.Join(err, explain(path, f.Close()))
	if err == nil {
		err = explain(path, os.Rename(f.Name(), t.path))
	}
	if err != nil {
		_ = os.Remove(f.Name())
	}
	return err
}

// keepPermissions gives a new file those of the old one, if there is one. It asks
// for no needless change, as a file system without permissions refuses any.
func keepPermissions(f *os.File, old fs.FileInfo) error {
	if old == nil {
		return nil
	}
	info, err := f.Stat()
	if err != nil || info.Mode().Perm() == old.Mode().Perm() {
		return err
	}
	return f.Chmod(old.Mode().Perm())
}

// Sync is f.Sync, but no error where there is no such thing, as on a pipe.
func Sync(f *os.File) error {
	err := f.Sync()
	if errors.Is(err, errors.ErrUnsupported) || errors.Is(err, syscall.EINVAL) {
		return nil
	}
	return err
}

// Writable finds out early, before hours of work, whether Write can make its file.
func Writable(path string) error {
	t, err := locate(path)
	if err != nil || t.stream {
		return err
	}
	f, err := create(t.path)
	if err != nil {
		return explain(path, err)
	}
	return errors.Join(f.Close(), os.Remove(f.Name()))
}

// create makes an empty temporary file beside path.
func create(path string) (*os.File, error) { return createNew(temporary(path) + ".tmp") }

// temporary is the start of an unused name beside path.
func temporary(path string) string {
	return filepath.Join(filepath.Dir(path), ".analyze-"+rand.Text()[:12])
}

func createNew(path string) (*os.File, error) {
	return os.OpenFile(path, os.O_WRONLY|os.O_CREATE|os.O_EXCL, 0o666)
}

// explain names the user's file, not the temporary one.
func explain(path string, err error) error {
	if cause := new(fs.PathError); errors.As(err, &cause) {
		return fmt.Errorf("cannot write %s: %w; check its folder", path, cause.Err)
	}
	if cause := new(os.LinkError); errors.As(err, &cause) {
		return fmt.Errorf("cannot replace %s: %w; close any program that has it open, or name another file", path, cause.Err)
	}
	return err
}
