package atomicfile

import (
	"errors"
	"io"
	"maps"
	"os"
	"strings"
	"testing"
)

func text(s string) func(io.Writer) error {
	return func(w io.Writer) error {
		_, err := io.WriteString(w, s)
		return err
	}
}

// contents has the text of each file in the working folder, by name.
func contents(t *testing.T) map[string]string {
	files, err := os.ReadDir(".")
	if err != nil {
		t.Fatal(err)
	}
	all := map[string]string{}
	for _, f := range files {
		data, _ := os.ReadFile(f.Name())
		all[f.Name()] = string(data)
	}
	return all
}

// A batch with each kind of change fails at each of its writes and renames in turn, and at last at none.
func TestABatchLeavesAllOldOrAllNew(t *testing.T) {
	t.Cleanup(func() { rename = os.Rename })
	old := map[string]string{"a": "old a", "stale": "old stale", "costly": "old costly", "z": "old z"}
	updated := map[string]string{"a": "A", "fresh": "FRESH", "stale.old1": "old stale", "costly": "COSTLY", "costly.old1": "old costly", "z": "Z"}
	errPlanted := errors.New("planted")
	for failing := 1; ; failing++ {
		t.Chdir(t.TempDir())
		for name, content := range old {
			if err := os.WriteFile(name, []byte(content), 0o600); err != nil {
				t.Fatal(err)
			}
		}
		steps := 0
		step := func(work func() error) error {
			if steps++; steps == failing {
				return errPlanted
			}
			return work()
		}
		rename = func(from, to string) error { return step(func() error { return os.Rename(from, to) }) }
		upper := func(name string) func(io.Writer) error {
			return func(w io.Writer) error { return step(func() error { return text(strings.ToUpper(name))(w) }) }
		}
		var b Batch
		b.Write("a", upper("a"))
		b.Write("fresh", upper("fresh"))
		b.SetAside("stale")
		b.WriteKeeping("costly", upper("costly"))
		b.Write("z", upper("z"))
		err := b.Commit()
		got := contents(t)
		if steps < failing {
			if err != nil || !maps.Equal(got, updated) {
				t.Errorf("without a fault: %v, %v", err, got)
			}
			return
		}
		if !errors.Is(err, errPlanted) || !maps.Equal(got, old) {
			t.Errorf("with a fault in step %d: %v, %v", failing, err, got)
		}
	}
}

func TestABatchWritesNoFileTwice(t *testing.T) {
	t.Chdir(t.TempDir())
	var b Batch
	b.Write("a", text("first"))
	b.Write("./a", text("second"))
	if err := b.Commit(); err == nil || len(contents(t)) > 0 {
		t.Errorf("got %v and %v", err, contents(t))
	}
}

func TestAFileNamedLikeALockIsNotRemoved(t *testing.T) {
	t.Chdir(t.TempDir())
	if err := Write("a.lock", text("mine")); err != nil {
		t.Fatal(err)
	}
	if _, err := Lock("a"); err == nil || contents(t)["a.lock"] != "mine" {
		t.Errorf("got %v and %v", err, contents(t))
	}
}
