#!/bin/sh
# Fails if a result can differ between processors. It needs qemu-aarch64.
set -eu
scratch=$(mktemp -d)
trap 'rm -r "$scratch"' EXIT

# The compiler may fuse a product with a sum only where the source says math.FMA.
# Pictures and test helpers compute no result.
GOARCH=arm64 go build -gcflags=-S $(go list ./... | grep -v -e /figure -e /spectest -e /bench/) 2>"$scratch/listing"
grep -E 'FN?M(ADD|SUB)[DS]' "$scratch/listing" | grep -o '[^(]*\.go:[0-9]*' | sed "s|^$(go list -m)/||" | sort -u | while IFS=: read -r file line; do
  sed -n "${line}p" "$file" | grep -q 'math\.FMA' || echo "$file:$line: write the product as float64(x*y)"
done >"$scratch/fused"
if [ -s "$scratch/fused" ]; then
  cat "$scratch/fused"
  exit 1
fi

GOARCH=arm64 go build -o "$scratch/arm64" ./cmd/analyze
go build -o "$scratch/native" ./cmd/analyze
cd "$scratch"
while read -r command; do
  ./native $command >want
  qemu-aarch64 ./arm64 $command >got
  cmp want got || { echo "analyze $command differs on arm64"; exit 1; }
done <<'COMMANDS'
simulate fhpr-sync --n 1e15 --trials 10 --majority 1 --format json
check three-state --n 1e8 --trials 2 --format json
check fhpr-async-practical --n 1e4 --trials 2 --format json
check eager-commit --n 2^100 --trials 0 --format json
simulate three-majority --n 2^100 --engine fluid --trials 2 --format json
check three-state --n 1e6 --lead 11150 --majority 1 --trials 0 --effort 0.2 --format json
check backoff --set L=3 --n 2^40 --majority 1 --trials 0 --format json
tune backoff --vary L=1..4 --n 300 --success 0.9 --format json
search --states 3..4 --effort 0.02 --trials 5 --format json
simulate three-state --graph geometric:6 --placement clustered --n 2000 --trials 2 --max-time 50 --format json
simulate sync-three-state --graph random:6 --n 2000 --trials 2 --max-time 50 --format json
check liars --n 1e6 --majority 1 --trials 2 --format json
prove average-and-conquer --format json
exact three-state --n 60 --format json
exact sync-three-state --n 6 --format json
sweep sync-three-state two-choices --n 1e3..1e6 --trials 5 --format json
report quiet-blank --n 1e4 -o - --format md
report eager-commit --n 300 --effort 0.05 -o - --format html
report three-state --n 1e4 -o - --format tex
COMMANDS
./native sweep voter three-state --n 10..1e3 --effort 0.05 -o want.pdf -o want.svg >/dev/null
qemu-aarch64 ./arm64 sweep voter three-state --n 10..1e3 --effort 0.05 -o got.pdf -o got.svg >/dev/null
cmp want.pdf got.pdf
cmp want.svg got.svg
echo "arm64 gives the same bytes"
