// Package atomicfile writes a file whole or not at all, on every platform.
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
)

// Write replaces the file at path with what write produces, if write succeeds.
// It follows links. A stream, such as "-" for standard output, is added to.
func Write(path string, write func(io.Writer) error) error {
	t, err := locate(path)
	if err != nil {
		return err
	}
	buffered := func(f *os.File) error {
		buffer := bufio.NewWriter(f)
		if err := write(buffer); err != nil {
			return err
		}
		return explain(path, buffer.Flush())
	}
	if t.standard != nil {
		return buffered(t.standard)
	}
	if t.stream {
		f, err := os.OpenFile(t.path, os.O_WRONLY|os.O_APPEND, 0)
		if err != nil {
			return explain(path, err)
		}
		return errors.Join(buffered(f), f.Close())
	}
	f, err := create(t.path)
	if err != nil {
		return explain(path, err)
	}
	if err = buffered(f); err == nil {
		err = explain(path, f.Sync())
	}
	if err = errors.Join(err, f.Close()); err == nil && t.existing != nil {
		err = explain(path, os.Chmod(f.Name(), t.existing.Mode().Perm()))
	}
	if err == nil {
		err = os.Rename(f.Name(), t.path)
	}
	if err != nil {
		_ = os.Remove(f.Name())
	}
	return err
}

// Writable finds out early, before hours of work, whether Write can succeed.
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

func create(path string) (*os.File, error) {
	return os.OpenFile(filepath.Join(filepath.Dir(path), ".analyze-"+rand.Text()[:12]+".tmp"), os.O_WRONLY|os.O_CREATE|os.O_EXCL, 0o666)
}

// explain names the user's file, not the temporary one.
func explain(path string, err error) error {
	if cause := new(fs.PathError); errors.As(err, &cause) {
		return fmt.Errorf("cannot write %s: %w; check its folder", path, cause.Err)
	}
	return err
}
