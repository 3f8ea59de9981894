package atomicfile

import (
	"bufio"
	"bytes"
	"errors"
	"fmt"
	"io"
	"io/fs"
	"os"
	"slices"
)

// Batch changes several files together. Its methods prepare the changes, and Commit makes
// all of them or, after an error, none. The zero value is an empty batch.
//
// Only a kill during the renames of Commit can leave some files old and some new.
type Batch struct {
	changes []change
	// streams cannot be taken back, so they are written only when every file is ready.
	streams []func() error
	// copies are the files that were made to keep old content. They go if the batch fails.
	copies []string
	// err is the first error in preparing a change.
	err error
}

// change replaces or removes one file.
type change struct {
	target
	// name is the path as the user gave it.
	name string
	// content is a temporary file. It is empty if the file is to be removed.
	content string
}

// rename is a variable so that a test can make it fail.
var rename = os.Rename

// Write prepares to replace the file at path, as the function [Write] does.
// For a stream, write is not called before Commit.
func (b *Batch) Write(path string, write func(io.Writer) error) {
	t, ok := b.claim(path)
	switch {
	case !ok:
	case t.stream:
		b.streams = append(b.streams, func() error { return t.append(path, write) })
	default:
		var content string
		if content, b.err = t.stage(path, write); b.err == nil {
			b.changes = append(b.changes, change{t, path, content})
		}
	}
}

// claim locates a file to change. It reports false if the batch has failed, now or earlier.
func (b *Batch) claim(path string) (t target, ok bool) {
	if b.err == nil {
		t, b.err = locate(path)
	}
	for _, c := range b.changes {
		if b.err == nil && c.path == t.path {
			b.err = fmt.Errorf("%s and %s are one file; give each a file of its own", c.name, path)
		}
	}
	return t, b.err == nil
}

// Err is the first error so far, which Commit would return.
func (b *Batch) Err() error { return b.err }

// Commit makes the changes, unless one of them fails. Either way it leaves the batch empty.
func (b *Batch) Commit() error {
	defer b.Discard()
	for _, write := range b.streams {
		if b.err == nil {
			b.err = write()
		}
	}
	if b.err != nil {
		return b.err
	}
	// backups[i] holds the old content of change i, until all changes are made.
	var backups []string
	for i, c := range b.changes {
		isLast := i == len(b.changes)-1
		backup, err := c.apply(!isLast)
		if err != nil {
			return errors.Join(err, b.undo(backups))
		}
		backups = append(backups, backup)
	}
	removeAll(backups)
	b.copies = nil
	return nil
}

// Discard drops the changes that have not been made.
func (b *Batch) Discard() {
	for _, c := range b.changes {
		removeAll([]string{c.content})
	}
	removeAll(b.copies)
	*b = Batch{}
}

// apply makes a change, or leaves the file as it was. If the change may have to be
// undone, it returns a temporary file with the old content, where there was any.
func (c change) apply(undoable bool) (backup string, err error) {
	if undoable && c.existing != nil {
		backup = temporary(c.path) + ".tmp"
		// With a hard link, the file is never missing. Some file systems have none.
		if os.Link(c.path, backup) != nil {
			if err := rename(c.path, backup); err != nil {
				return "", explain(c.name, err)
			}
		}
	}
	if c.content != "" {
		err = rename(c.content, c.path)
	} else if err = os.Remove(c.path); errors.Is(err, os.ErrNotExist) {
		err = nil // it has become the backup
	}
	if err != nil && backup != "" {
		return "", errors.Join(explain(c.name, err), c.restore(backup))
	}
	return backup, explain(c.name, err)
}

// undo takes back the first changes, one for each backup.
func (b *Batch) undo(backups []string) (err error) {
	for i, backup := range slices.Backward(backups) {
		err = errors.Join(err, b.changes[i].restore(backup))
	}
	return err
}

// restore brings back the old content of a file. Without a backup, there was no such file.
func (c change) restore(backup string) error {
	if backup == "" {
		return explain(c.name, os.Remove(c.path))
	}
	if os.Rename(backup, c.path) != nil {
		return fmt.Errorf("cannot restore %s; its old content is in %s", c.name, backup)
	}
	_ = os.Remove(backup) // a rename between two links to one file leaves both
	return nil
}

// removeAll removes temporary files, as far as they exist.
func removeAll(paths []string) {
	for _, path := range paths {
		if path != "" {
			_ = os.Remove(path)
		}
	}
}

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
