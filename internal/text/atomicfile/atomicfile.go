// Package atomicfile replaces a file only once its new content is complete. It
// writes and syncs a temporary file in the same folder, and renames that.
// A [Batch] does so for several files together.
//
// On every platform, an error or a kill before the rename leaves the old file as
// it was; a kill may also leave the temporary file. On Unix the rename is atomic,
// so a reader finds the old file or the new one. On Windows it need not be, and
// it fails while another program holds the file open. What a power cut leaves is
// up to the file system. A stream is written in place, and may get only a part.
package atomicfile

import (
	"bufio"
	"cmp"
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
	var b Batch
	b.Write(path, write)
	return b.Commit()
}

// append adds to a stream. Errors call it by name.
func (t target) append(name string, write func(io.Writer) error) error {
	if t.standard != nil {
		return fill(name, t.standard, write)
	}
	f, err := os.OpenFile(t.path, os.O_WRONLY|os.O_APPEND, 0)
	if err != nil {
		return explain(name, err)
	}
	return cmp.Or(fill(name, f, write), explain(name, f.Close()))
}

// stage writes the new content of a file to a temporary one, and returns that file's path.
func (t target) stage(name string, write func(io.Writer) error) (string, error) {
	f, err := create(t.path)
	if err != nil {
		return "", explain(name, err)
	}
	err = explain(name, keepPermissions(f, t.existing))
	if err == nil {
		err = fill(name, f, write)
	}
	if err == nil {
		err = explain(name, Sync(f))
	}
	if err = cmp.Or(err, explain(name, f.Close())); err != nil {
		_ = os.Remove(f.Name())
		return "", err
	}
	return f.Name(), nil
}

// fill runs write on a buffered file.
func fill(name string, f *os.File, write func(io.Writer) error) error {
	buffer := bufio.NewWriter(namedFile{name, f})
	if err := write(buffer); err != nil {
		return err
	}
	return buffer.Flush()
}

// namedFile is an open file whose errors have the name that the user knows.
type namedFile struct {
	name string
	file *os.File
}

func (f namedFile) Write(p []byte) (int, error) {
	n, err := f.file.Write(p)
	return n, explain(f.name, err)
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
	return explain(path, errors.Join(f.Close(), os.Remove(f.Name())))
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
		fix := "check its folder"
		if errors.Is(err, syscall.ENOSPC) || errors.Is(err, syscall.EDQUOT) || errors.Is(err, syscall.EFBIG) {
			fix = "make room for it, or write to another disk"
		}
		return fmt.Errorf("cannot write %s: %w; %s", path, cause.Err, fix)
	}
	if cause := new(os.LinkError); errors.As(err, &cause) {
		return fmt.Errorf("cannot replace %s: %w; close any program that has it open, or name another file", path, cause.Err)
	}
	return err
}
