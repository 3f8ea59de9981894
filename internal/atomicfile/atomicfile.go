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
func Write(path string, write func(io.Writer) error) error {
	if target, err := filepath.EvalSymlinks(path); err == nil {
		path = target
	}
	existing, err := os.Stat(path)
	if err == nil && !existing.Mode().IsRegular() {
		// A device or a pipe cannot be replaced.
		f, err := os.OpenFile(path, os.O_WRONLY, 0)
		if err != nil {
			return explain(path, err)
		}
		return explain(path, errors.Join(write(f), f.Close()))
	}
	f, err := create(path)
	if err != nil {
		return explain(path, err)
	}
	buffer := bufio.NewWriter(f)
	if err = write(buffer); err == nil {
		err = errors.Join(buffer.Flush(), f.Sync())
	}
	if err = errors.Join(err, f.Close()); err == nil && existing != nil {
		err = os.Chmod(f.Name(), existing.Mode().Perm())
	}
	if err == nil {
		err = os.Rename(f.Name(), path)
	}
	if err != nil {
		_ = os.Remove(f.Name())
	}
	return explain(path, err)
}

// Writable finds out early, before hours of work, whether Write can succeed.
func Writable(path string) error {
	if info, err := os.Stat(path); err == nil && info.IsDir() {
		return fmt.Errorf("cannot write %s: it is a folder; name a file", path)
	} else if err == nil && !info.Mode().IsRegular() {
		return nil
	}
	f, err := create(path)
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
