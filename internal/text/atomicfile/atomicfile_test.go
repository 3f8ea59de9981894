package atomicfile

import (
	"errors"
	"io"
	"os"
	"path/filepath"
	"testing"
)

func TestWholeOrNotAtAll(t *testing.T) {
	folder := t.TempDir()
	path := filepath.Join(folder, "out")
	for _, c := range []struct {
		text string
		err  error
	}{{"kept", nil}, {string(make([]byte, 1<<16)), errors.New("cut short")}} {
		err := Write(path, func(w io.Writer) error { _, err := io.WriteString(w, c.text); return errors.Join(err, c.err) })
		content, _ := os.ReadFile(path)
		if files, _ := os.ReadDir(folder); !errors.Is(err, c.err) || string(content) != "kept" || len(files) != 1 {
			t.Errorf("got %v, %d bytes and %d files", err, len(content), len(files))
		}
	}
}
