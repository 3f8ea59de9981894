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
// all of the old, it copies the old file to an unused name beside path, and returns that name.
// It calls write at once, even for a stream.
func (b *Batch) WriteKeeping(path string, write func(io.Writer) error) (kept string) {
	t, ok := b.claim(path)
	switch {
	case !ok:
	case t.stream:
		b.err = t.append(path, write)
	case !Replaces(path):
		b.Write(path, write)
	default:
		b.Write(path, func(w io.Writer) error {
			old, err := os.Open(path)
			if err != nil {
				return explain(path, err)
			}
			defer func() { _ = old.Close() }() // it was only read
			match := &prefixMatch{rest: bufio.NewReader(old)}
			if err := write(io.MultiWriter(w, match)); err != nil || match.whole() {
				return err
			}
			kept, err = b.copyBeside(path, old)
			return err
		})
	}
	return kept
}

// SetAside prepares to move a file that is out of date to an unused name beside it, and returns that name.
func (b *Batch) SetAside(path string) (kept string) {
	t, ok := b.claim(path)
	if !ok {
		return ""
	}
	old, err := os.Open(path)
	if err != nil {
		b.err = explain(path, err)
		return ""
	}
	defer func() { _ = old.Close() }() // it was only read
	// If path is a symbolic link, the link goes and the file that it names stays.
	t.path = path
	b.changes = append(b.changes, change{target: t, name: path})
	kept, b.err = b.copyBeside(path, old)
	return kept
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
func (b *Batch) copyBeside(path string, old *os.File) (name string, err error) {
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
		b.copies = append(b.copies, name)
		return name, nil
	}
}
