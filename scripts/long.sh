#!/bin/sh
# Runs the tests with their long samples. "all" runs every package that has such samples, and
# records a hash of each in testdata/long.sum. "changed" runs those whose hash is not recorded there.
# A package's hash covers its tests, its code, and the code of every package here that they import.
set -eu
record=testdata/long.sum
module=$(go list -m)

hash_of() {
  files='{{range .GoFiles}}{{$.Dir}}/{{.}}{{"\n"}}{{end}}{{range .EmbedFiles}}{{$.Dir}}/{{.}}{{"\n"}}{{end}}'
  # The generated main of a test lies in the build cache, and is left out.
  go list -deps -test -f "{{if and .Module (eq .Module.Path \"$module\")}}$files{{end}}" "./$1" |
    grep -v "^$PWD/$1//" | sed -n "s|^$PWD/||p" | LC_ALL=C sort -u | xargs cat go.sum | git hash-object --stdin
}

packages=$(git grep -lE 'spectest\.(Size|Long|Some|Property)\(' -- '*_test.go' | xargs -n 1 dirname | LC_ALL=C sort -u)
sums=$(for package in $packages; do echo "$(hash_of "$package") ./$package"; done)
case $1 in
  all) chosen=$sums ;;
  changed) chosen=$(echo "$sums" | grep -vxFf $record || true) ;;
  *) echo "usage: long.sh all|changed" >&2; exit 2 ;;
esac
if [ -z "$chosen" ]; then
  echo "No code has changed since the long samples last passed"
  exit
fi
POPBOUND_NO_SKIP=1 POPBOUND_LONG=1 go test -timeout 30m $(echo "$chosen" | cut -d ' ' -f 2)
[ "$1" = changed ] || echo "$sums" >$record
