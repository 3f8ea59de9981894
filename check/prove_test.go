package check_test

import (
	"bytes"
	"encoding/json"
	"strings"
	"testing"

	"github.com/popbound/popbound/certificate"
	"github.com/popbound/popbound/check"
	"github.com/popbound/popbound/internal/spectest"
	"github.com/popbound/popbound/internal/trusted/certfile"
)

func prove(t *testing.T, name string, set map[string]string) (*check.ProofResult, []byte) {
	o := check.Defaults()
	o.Set, o.MaxConfigurations = set, 3000
	r := spectest.Must(check.Prove(t.Context(), spectest.Load(t, name), o))(t)
	var b bytes.Buffer
	if err := r.Certificate.Write(&b); err != nil {
		t.Fatal(err)
	}
	return r, b.Bytes()
}

func TestProve(t *testing.T) {
	spectest.Slow(t)
	t.Parallel()
	hoard := spectest.Data("cases/hoard.yaml")
	for _, c := range []struct {
		spec         string
		set          map[string]string
		result, ties check.Correctness
	}{
		{"four-state", nil, check.Correct, check.Incorrect}, {spectest.Data("faults/slow-majority.yaml"), nil, check.Correct, check.Correct},
		{"average-and-conquer", nil, check.Correct, check.Incorrect}, {"average-and-conquer", map[string]string{"m": "63"}, check.Correct, check.Incorrect},
		{"average-and-conquer", map[string]string{"d": "2"}, check.Correct, check.Incorrect},
		{"three-state", nil, check.Incorrect, check.Incorrect}, {"voter", nil, check.Incorrect, check.Incorrect}, {"eager-commit", nil, check.Incorrect, check.Incorrect},
		{hoard, map[string]string{"wraps": "0"}, check.Correct, check.Incorrect},
		{hoard, nil, check.Unknown, check.Incorrect}, // its first fault needs 30 nodes
	} {
		r, file := prove(t, c.spec, c.set)
		if r.Result != c.result || r.Ties != c.ties || (r.Counterexample != nil) != (c.result == check.Incorrect) || (r.Lacking != "") != (c.result == check.Unknown) {
			t.Errorf("%s %v: %s %s", c.spec, c.set, r.Answer, r.Lacking)
		}
		if c.result != check.Correct {
			continue
		}
		if v := spectest.Must(certificate.Verify(t.Context(), bytes.NewReader(file)))(t); !v.Holds() || v.Claims[0].Ties != (c.ties == check.Correct) {
			t.Errorf("%s %v: %+v", c.spec, c.set, v.Claims)
		}
	}
}

func TestAlteredProofs(t *testing.T) {
	t.Parallel()
	_, file := prove(t, "average-and-conquer", map[string]string{"m": "5"})
	for what, alter := range map[string]func(*certfile.File){
		"ties too":      func(f *certfile.File) { f.Claims[0].Ties = true },
		"a case less":   func(f *certfile.File) { f.Arguments = f.Arguments[:3] },
		"a step less":   func(f *certfile.File) { f.Arguments[1].Steps = f.Arguments[1].Steps[1:] },
		"no last step":  func(f *certfile.File) { s := f.Arguments[3].Steps; f.Arguments[3].Steps = s[:len(s)-1] },
		"swapped cases": func(f *certfile.File) { f.Arguments[1].Majority, f.Arguments[3].Majority = 1, 0 },
		"a weight":      func(f *certfile.File) { f.Arguments[1].Steps[0].Weights["node(v=1,level=1,b=1)"] = "1000000" },
		"a fraction":    func(f *certfile.File) { f.Arguments[1].Steps[0].Weights["node(v=1,level=1,b=1)"] = "0.5" },
		"a larger m":    func(f *certfile.File) { f.Flags.Set["m"] = "7" },
		"a family":      func(f *certfile.File) { f.Flags.Set["m"] = "n > 1e9 ? 7 : 5" },
		"sync":          func(f *certfile.File) { f.Flags.Model = "sync" },
		"another spec":  func(f *certfile.File) { f.Spec.Text = strings.Replace(f.Spec.Text, "2 * ceil(", "2 * floor(", 1) },
	} {
		var f certfile.File
		if err := json.Unmarshal(file, &f); err != nil {
			t.Fatal(err)
		}
		alter(&f)
		if v := spectest.Must(certificate.Verify(t.Context(), bytes.NewReader(spectest.Must(json.Marshal(f))(t))))(t); v.Holds() {
			t.Errorf("it holds with %s", what)
		}
	}
}
