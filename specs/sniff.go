package specs

import (
	"io"
	"os"
	"regexp"
	"slices"

	"github.com/popbound/popbound/internal/work/limit"
)

var (
	automatonKeys = []string{"states", "roles", "interactions", "initial"}
	// automatonKey finds those keys in a file that does not parse.
	automatonKey = regexp.MustCompile(`(?m)(^|[{,])\s*["']?(states|roles|interactions|initial)["']?\s*:`)
	resultStart  = regexp.MustCompile(`^\{\s*"format":`)
)

// Sniff reports whether a YAML or JSON file is meant to be a spec, valid or
// not, so that a folder's other files can be passed over.
func Sniff(path string) (bool, error) {
	if info, err := os.Stat(path); err != nil || !info.Mode().IsRegular() {
		return false, err
	}
	f, err := os.Open(path)
	if err != nil {
		return false, err
	}
	defer func() { _ = f.Close() }()
	data, err := io.ReadAll(io.LimitReader(f, int64(limit.FileSize.Default)+1))
	if err != nil || resultStart.Match(data) {
		return false, err
	}
	r := &reader{}
	root := r.document(data)
	if root == nil {
		text, _ := decode(data)
		return automatonKey.MatchString(text), nil
	}
	return slices.ContainsFunc(r.entries(root, ""), func(e entry) bool { return slices.Contains(automatonKeys, e.key.Value) }), nil
}
