#!/bin/sh
# Fails if the exported Go API breaks that of a release. It needs apidiff, and the
# history: each folder of testdata/released is named after a released commit.
set -eu
scratch=$(mktemp -d)
trap 'rm -r "$scratch"' EXIT
module=$(go list -m)
for folder in testdata/released/*/; do
  release=$(basename "$folder")
  mkdir "$scratch/$release"
  git archive "$release" | tar -x -C "$scratch/$release"
  (cd "$scratch/$release" && apidiff -m -w ../api "$module")
  broken=$(apidiff -m -incompatible "$scratch/api" "$module" 2>"$scratch/log") || { cat "$scratch/log"; exit 1; }
  if [ -n "$broken" ]; then
    printf 'The API of %s is broken:\n%s\n' "$release" "$broken"
    exit 1
  fi
  echo "The API of $release holds"
done
