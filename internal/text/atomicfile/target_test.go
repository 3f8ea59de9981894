package atomicfile

import (
	"os"
	"testing"
)

// Whether the file system tells these names apart or not, Same knows it before they exist.
func TestSameForeseesTheFileSystem(t *testing.T) {
	for _, names := range [][2]string{{"r.json", "R.json"}, {"\u00e9", "e\u0301"}, {"a", "a."}, {"a", "sub/../a"}, {"a", "sub/a"}, {"a", "b"}} {
		t.Chdir(t.TempDir())
		if err := os.Mkdir("sub", 0o700); err != nil {
			t.Fatal(err)
		}
		foreseen := Same(names[0], names[1])
		if files, _ := os.ReadDir("."); len(files) != 1 {
			t.Errorf("%v is left behind", files)
		}
		if err := os.WriteFile(names[0], nil, 0o600); err != nil {
			t.Fatal(err)
		}
		_, err := os.Stat(names[1])
		if same := err == nil; foreseen != same || Same(names[0], names[1]) != same {
			t.Errorf("%q: Same is not %v", names, same)
		}
	}
}
