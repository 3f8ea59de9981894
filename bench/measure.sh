#!/bin/sh
# Measures the tables of docs/protocols.md. The sweeps are kept in measured/, so a
# second run goes on where the first stopped; empty it after a spec or an engine changes.
set -eu
mkdir -p measured
sweep() {
  name=$1
  shift
  echo "\$ analyze sweep $*"
  ./analyze sweep "$@" -o "measured/$name.jsonl"
}
sweep sync sync-three-state fhpr-sync --n 1e3..1e15
sweep async three-state fhpr-async-practical fhpr-polling --n 1e3..1e6
sweep three-state three-state --n 1e7..1e12 --majority 1
sweep async-1e7 fhpr-async-practical fhpr-polling --n 1e7 --majority 1 --trials 6
sweep faithful fhpr-async --n 1e5,1e6 --p 0.7,0.9 --majority 1 --trials 10
sweep classics voter three-state-pull three-state-two-way two-choices three-majority \
  super-majority four-state average-and-conquer cancel-double doty-majority quiet-blank eager-commit --n 1e1..1e4
sweep exact four-state cancel-double doty-majority --n 101,1001,10001,100001 --lead 1
sweep table three-state super-majority four-state average-and-conquer cancel-double doty-majority \
  fhpr-async-practical --n 1e3..1e5 --majority 1 -o docs/table.svg
go run ./bench/catalog
go run ./bench/fluid
fluid() { ./analyze simulate "$@" --engine fluid; }
for bits in $(seq 17 128); do
  fluid fhpr-async-practical --n "2^$bits" --trials 1
done
for n in 1.9e7 2.1e7 1e8; do
  ./analyze simulate fhpr-async-practical --n $n --trials 2
done
for bits in 22 28 30 32 33 34 36; do
  fluid fhpr-async --preset large --n "2^$bits" --majority 1 --trials 10
done
for bits in 64 80 96 112 128; do
  fluid fhpr-async --preset large --n "2^$bits" --trials 1
done
for bits in 32 64 80 96 112 128; do
  fluid fhpr-async --preset vast --n "2^$bits" --majority 1 --trials 2
done
fluid fhpr-sync --preset paper --n 2^128 --majority 1 --trials 2
