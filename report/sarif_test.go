package report

import "testing"

func TestURIsHaveSlashes(t *testing.T) {
	for separator, uris := range map[rune]map[string]string{
		'\\': {
			`my specs\a.yaml`:             "my%20specs/a.yaml",
			`..\specs/a.yaml`:             "../specs/a.yaml",
			`C:\specs\a#1.yaml`:           "file:///C:/specs/a%231.yaml",
			`\\?\C:\specs\a.yaml`:         "file:///C:/specs/a.yaml",
			`\\server\share\a.yaml`:       "file://server/share/a.yaml",
			`\\?\UNC\server\share\a.yaml`: "file://server/share/a.yaml",
		},
		'/': {
			"/specs/a.yaml": "file:///specs/a.yaml",
			"c:/a.yaml":     "./c:/a.yaml",
			`a\b.yaml`:      "a%5Cb.yaml",
		},
	} {
		for file, want := range uris {
			if got := uriOf(file, separator); got != want {
				t.Errorf("%s has the URI %s, want %s", file, got, want)
			}
		}
	}
}
