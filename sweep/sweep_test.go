package sweep

import (
	"bytes"
	"fmt"
	"math/big"
	"os"
	"path/filepath"
	"strings"
	"testing"

	"github.com/popbound/popbound/check"
	"github.com/popbound/popbound/internal/spectest"
	"github.com/popbound/popbound/specs"
)

func plan(t *testing.T, spec string, seed uint64, jobs int) *Plan {
	g := Grid{Specs: []*specs.Spec{spectest.Load(t, spec)}, N: []*big.Int{big.NewInt(300), big.NewInt(3000)}, P: []float64{0.7}, Options: check.Defaults()}
	g.Options.Effort = spectest.Effort
	g.Options.Trials, g.Options.Seed, g.Options.Jobs = 3, seed, jobs
	return spectest.Must(NewPlan(g))(t)
}

func file(t *testing.T, content []byte) string {
	path := filepath.Join(t.TempDir(), "sweep.jsonl")
	if err := os.WriteFile(path, content, 0o600); err != nil {
		t.Fatal(err)
	}
	return path
}

// resumed runs a plan on a journal that starts with some content.
func resumed(t *testing.T, p *Plan, shard Shard, content []byte) ([]byte, error) {
	path := file(t, content)
	_, err := p.Run(t.Context(), shard, path, nil)
	return spectest.Must(os.ReadFile(path))(t), err
}

func TestResumesFromAnyCut(t *testing.T) {
	p := plan(t, "three-state", 1, 3)
	whole := spectest.Must(resumed(t, plan(t, "three-state", 1, 1), Shard{}, nil))(t)
	line := bytes.IndexByte(whole, '\n')
	for _, cut := range []int{0, 5, 100, line, line + 1, line + 2, len(whole) / 2, len(whole) - 1, len(whole)} {
		if got := spectest.Must(resumed(t, p, Shard{}, whole[:cut]))(t); !bytes.Equal(got, whole) {
			t.Errorf("resuming from byte %d gives another file", cut)
		}
	}
}

func TestLeavesAForeignFileAlone(t *testing.T) {
	own := spectest.Must(resumed(t, plan(t, "three-state", 1, 0), Shard{}, nil))(t)
	for want, content := range map[string][]byte{
		"other flags":     spectest.Must(resumed(t, plan(t, "three-state", 2, 0), Shard{}, nil))(t),
		"another spec":    spectest.Must(resumed(t, plan(t, "two-choices", 1, 0), Shard{}, nil))(t),
		"holds shard 1/2": spectest.Must(resumed(t, plan(t, "three-state", 1, 0), Shard{1, 2}, nil))(t),
		"something other": []byte(`{"my notes`),
		"a new file":      []byte("my notes"),
		"is not a trial":  []byte("{}\n"),
		"a later release": []byte(`{"format":2}` + "\n"),
		"repeated trial":  bytes.Repeat(own, 2),
	} {
		if after, err := resumed(t, plan(t, "three-state", 1, 0), Shard{}, content); err == nil || !strings.Contains(err.Error(), want) || !bytes.Equal(after, content) {
			t.Errorf("got %v, want %q and an unchanged file", err, want)
		}
	}
}

func TestMergeIsTheUnshardedSweep(t *testing.T) {
	p := plan(t, "three-state", 1, 0)
	whole := spectest.Must(resumed(t, p, Shard{}, nil))(t)
	for _, of := range []int{2, 5, 15} { // 15 shards of 12 trials leave some empty
		var paths []string
		for i := of; i > 0; i-- {
			paths = append(paths, file(t, spectest.Must(resumed(t, p, Shard{i, of}, nil))(t)))
		}
		var merged bytes.Buffer
		if err := WriteJSONL(&merged, spectest.Must(Merge(paths))(t)...); err != nil || !bytes.Equal(merged.Bytes(), whole) {
			t.Errorf("%d shards merge into another file (%v)", of, err)
		}
	}
}

func TestMergeNamesTheShardAtFault(t *testing.T) {
	part := func(seed uint64, shard Shard) []byte {
		return spectest.Must(resumed(t, plan(t, "three-state", seed, 0), shard, nil))(t)
	}
	first, second := file(t, part(1, Shard{1, 3})), part(1, Shard{2, 3})
	for want, other := range map[string][]byte{
		"missing shard 3/3":     second,
		"shard 1/3 is repeated": part(1, Shard{1, 3}),
		"other specs or flags":  part(2, Shard{2, 3}),
		"it is 2/2":             part(1, Shard{2, 2}),
		"with 3 of 4 trials":    second[:len(second)-9],
	} {
		if _, err := Merge([]string{first, file(t, other)}); !strings.Contains(fmt.Sprint(err), want) {
			t.Errorf("got %v, want %q", err, want)
		}
	}
}

// testdata/format-1.jsonl is a saved result that every later release must read.
func TestReadsFormat1(t *testing.T) {
	saved := spectest.Must(os.ReadFile("testdata/format-1.jsonl"))(t)
	var written bytes.Buffer
	if err := WriteJSONL(&written, spectest.Must(Merge([]string{"testdata/format-1.jsonl"}))(t)...); err != nil || !bytes.Equal(written.Bytes(), saved) {
		t.Errorf("reading and writing changes the file (%v)", err)
	}
}
