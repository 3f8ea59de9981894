package atomicfile

import (
	"errors"
	"fmt"
	"io/fs"
	"os"
	"path/filepath"
	"regexp"
)

// anyWrite has the bits that let the owner, the group and others write.
const anyWrite = 0o222

// target is what a path stands for.
type target struct {
	// path has no link in it, unless it is a stream's.
	path     string
	existing fs.FileInfo
	// stream is set for a device, a pipe or an open descriptor, which cannot be replaced.
	stream bool
	// standard is set if that is this program's standard output or error.
	standard *os.File
}

var descriptors = regexp.MustCompile(`^/(dev|proc/[^/]+(/task/\d+)?)/fd$`)

// IsStandardOutput reports whether Write would write to standard output.
func IsStandardOutput(path string) bool {
	t, _ := locate(path)
	return t.standard == os.Stdout
}

// Replaces reports whether Write would replace a file that has something in it.
func Replaces(path string) bool {
	t, _ := locate(path)
	return !t.stream && t.existing != nil && t.existing.Size() > 0
}

// Same reports whether two paths that can be written lead to one file or stream,
// which need not exist yet. The null device keeps nothing, and is the same as no path.
func Same(a, b string) bool {
	x, errX := locate(a)
	y, errY := locate(b)
	switch {
	case errX != nil || errY != nil:
		return false
	case x.standard != nil && x.standard == y.standard:
		return true
	case x.existing == nil && y.existing == nil:
		return !x.stream && !y.stream && sameWhenMade(x.path, y.path)
	case x.path == os.DevNull:
		return false
	}
	return os.SameFile(x.existing, y.existing)
}

// sameWhenMade compares two paths without links, at which there is no file yet.
func sameWhenMade(a, b string) bool {
	if !sameFile(filepath.Dir(a), filepath.Dir(b)) {
		return false
	}
	if filepath.Base(a) == filepath.Base(b) {
		return true
	}
	// Only the file system knows whether it tells R.json from r.json, so ask it.
	prefix := temporary(a)
	probe, err := createNew(prefix + filepath.Base(a))
	if err != nil {
		return false
	}
	_ = probe.Close()
	defer func() { _ = os.Remove(probe.Name()) }()
	return sameFile(probe.Name(), prefix+filepath.Base(b))
}

func sameFile(a, b string) bool {
	x, errX := os.Stat(a)
	y, errY := os.Stat(b)
	return errX == nil && errY == nil && os.SameFile(x, y)
}

func locate(path string) (t target, err error) {
	if path == "" {
		return t, errors.New("the name of a file to write is empty; name a file, or - for standard output")
	}
	if path == "-" {
		return target{stream: true, standard: os.Stdout}, nil
	}
	t.existing, _ = os.Stat(path) // nil if there is none
	if t.existing != nil && t.existing.IsDir() {
		return t, fmt.Errorf("cannot write %s: it is a folder; name a file", path)
	}
	t.path, t.stream, err = follow(path)
	if err != nil || t.existing == nil {
		return t, err
	}
	for _, f := range []*os.File{os.Stderr, os.Stdout} {
		// /dev/null is the same file as a standard output that was sent there, and is not meant as it.
		if info, err := f.Stat(); err == nil && os.SameFile(info, t.existing) && t.path != os.DevNull {
			t.stream, t.standard = true, f
		}
	}
	t.stream = t.stream || !t.existing.Mode().IsRegular()
	if t.stream {
		return t, nil
	}
	// A rename would replace a file that may not be written. Root may open any.
	f, err := os.OpenFile(t.path, os.O_WRONLY, 0)
	if err == nil {
		err = f.Close()
	}
	if err != nil || t.existing.Mode().Perm()&anyWrite == 0 {
		return t, fmt.Errorf("cannot write %s: it is read-only; make it writable, or name another file", path)
	}
	return t, nil
}

// follow goes through links to a file that need not exist, or to a descriptor.
func follow(path string) (end string, descriptor bool, err error) {
	const maxLinks = 40 // as many as Linux follows
	end = path
	for range maxLinks {
		// Split and + leave a ".." after a link for EvalSymlinks to get right.
		folder, name := filepath.Split(end)
		if folder, err = filepath.EvalSymlinks(folder + "."); err != nil {
			return "", false, explain(path, err)
		}
		end = filepath.Join(folder, name)
		if descriptors.MatchString(folder) {
			return end, true, nil
		}
		next, err := os.Readlink(end)
		if err != nil {
			return end, false, nil //nolint:nilerr // it is no link
		}
		end = next
		if !filepath.IsAbs(next) {
			end = folder + string(filepath.Separator) + next
		}
	}
	return "", false, fmt.Errorf("cannot write %s: its links go round in a circle; name another file", path)
}
