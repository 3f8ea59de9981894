package words

import (
	"regexp"
	"strings"
)

var plainArgument = regexp.MustCompile(`^[\w.,=/+-]+$`)

// Shell joins arguments so that a POSIX shell reads them back unchanged.
func Shell(args ...string) string {
	quoted := make([]string, len(args))
	for i, a := range args {
		quoted[i] = a
		if !plainArgument.MatchString(a) {
			quoted[i] = "'" + strings.ReplaceAll(a, "'", `'\''`) + "'"
		}
	}
	return strings.Join(quoted, " ")
}

// FileArgument spells a path so that a command does not take it for a flag.
func FileArgument(path string) string {
	if strings.HasPrefix(path, "-") {
		return "./" + path
	}
	return path
}
