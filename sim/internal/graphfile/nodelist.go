package graphfile

import (
	"bytes"
	"errors"
	"fmt"
	"regexp"

	"github.com/popbound/popbound/internal/work/limit"
)

// NodeList is a file with one name on each line.
type NodeList struct {
	Entries []Entry
	// Hash is the SHA-256 of the file's bytes.
	Hash string
}

// Entry is a name, and the line that it is on.
type Entry struct {
	Name string
	Line int
}

// nodeTitle matches the usual titles of a column of nodes.
var nodeTitle = regexp.MustCompile(`(?i)^(nodes?|names?|ids?|ones|vertex|node[ _-]?(id|name))$`)

// IsTitle reports whether a first entry is a header, if no node has its name.
func (e Entry) IsTitle() bool { return nodeTitle.MatchString(e.Name) }

// ReadNodes reads a list of nodes. A name may be quoted, and may hold spaces.
func ReadNodes(path string) (*NodeList, error) {
	t, err := open(path)
	if err != nil {
		return nil, err
	}
	defer t.close()
	list := &NodeList{}
	var s splitter
	err = newLineReader(t).each(func(l line) error {
		// A spreadsheet may add empty columns.
		if err := s.split(bytes.Trim(l.text, ",;\t"), '\t'); err != nil {
			return err
		}
		switch {
		case s.isEmpty():
			return nil
		case len(s.fields) > 1:
			return errors.New("this line has several columns; list only the nodes that start with 1, one on each line")
		case uint64(len(list.Entries)) > limit.GraphNodes.Default:
			return limit.GraphNodes.Refuse("the file names too many nodes", 0, 0)
		}
		list.Entries = append(list.Entries, Entry{string(asUTF8(s.fields[0])), l.number})
		return nil
	})
	if err != nil {
		return nil, err
	}
	if len(list.Entries) == 0 {
		return nil, fmt.Errorf("%s names no node; list those that start with 1, one on each line, or use another placement", path)
	}
	list.Hash = t.hash()
	return list, nil
}
