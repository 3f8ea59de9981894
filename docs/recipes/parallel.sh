#!/bin/sh
# Runs a sweep in 8 shards with GNU parallel, and merges them. Run it again to resume.
# Usage: sh parallel.sh three-state two-choices --n 1e3..1e9
set -eu
seq 8 | parallel --quote analyze sweep "$@" --jobs 1 --shard {}/8 -o part-{}.jsonl
analyze merge part-[1-8].jsonl -o sweep.jsonl -o sweep.csv
