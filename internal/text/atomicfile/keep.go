package atomicfile

import (
	"bufio"
	"bytes"
	"errors"
	"fmt"
	"io"
	"io/fs"
	"os"
)

// WriteKeeping is Write for content that is costly to make again. Unless the new content begins with
// all of the old, it first copies the old file to an unused name beside path, and returns that name.
func WriteKeeping(path string, write func(io.Writer) error) (kept string, err error) {
	if !Replaces(path) {
		return "", Write(path, write)
	}
	err = Write(path, func(w io.Writer) error {
		old, err := os.Open(path)
		if err != nil {
			return explain(path, err)
		}
		defer func() { _ = old.Close() }() // it was only read
		match := &prefixMatch{rest: bufio.NewReader(old)}
		if err := write(io.MultiWriter(w, match)); err != nil {
			return err
		}
		if match.whole() {
			return nil
		}
		kept, err = copyBeside(path, old)
		return err
	})
	return kept, err
}

// prefixMatch finds out whether what is written to it begins with all that a reader has.
type prefixMatch struct {
	rest    *bufio.Reader
	differs bool
}

func (m *prefixMatch) Write(p []byte) (int, error) {
	if !m.differs {
		old := make([]byte, len(p))
		n, _ := io.ReadFull(m.rest, old) // after a fault the rest is not at its end, which whole sees
		m.differs = !bytes.Equal(old[:n], p[:n])
	}
	return len(p), nil
}

func (m *prefixMatch) whole() bool {
	_, err := m.rest.Peek(1)
	return !m.differs && errors.Is(err, io.EOF)
}

// copyBeside copies a file to the first of path.old1, path.old2 and so on that does not exist.
// With that ending, a pattern that matches files like path does not match the copy.
func copyBeside(path string, old *os.File) (name string, err error) {
	info, err := old.Stat()
	if err != nil {
		return "", explain(path, err)
	}
	for i := 1; ; i++ {
		name = fmt.Sprintf("%s.old%d", path, i)
		f, err := os.OpenFile(name, os.O_WRONLY|os.O_CREATE|os.O_EXCL, info.Mode().Perm())
		if errors.Is(err, fs.ErrExist) {
			continue
		}
		if err != nil {
			return "", explain(name, err)
		}
		_, err = io.Copy(f, io.NewSectionReader(old, 0, info.Size()))
		if err = errors.Join(err, Sync(f), f.Close()); err != nil {
			_ = os.Remove(name)
			return "", explain(name, err)
		}
		return name, nil
	}
}
