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
