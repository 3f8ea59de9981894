#!/bin/sh
# Builds the release archives and their checksums in dist/. Usage: dist.sh VERSION
set -eu
version=$1
rm -rf dist
mkdir dist
for os in linux darwin windows; do
  for arch in amd64 arm64; do
    name=popbound-$version-$os-$arch
    CGO_ENABLED=0 GOOS=$os GOARCH=$arch go build -trimpath -ldflags "-s -w -X main.version=$version" -o "dist/$name/" ./cmd/analyze
    cp -R README.md CONTRIBUTING.md LICENSE docs "dist/$name"
    # The binary holds its dependencies and fonts, whose licences must travel with it.
    GOOS=$os go list -deps -f '{{with .Module}}{{if not .Main}}{{.Path}} {{.Dir}}{{end}}{{end}}' ./cmd/analyze | sort -u |
      while read -r module folder; do
        for file in "$folder"/LICEN[CS]E* "$folder"/COPYING* "$folder"/NOTICE*; do
          if [ -f "$file" ]; then printf '\n==== %s\n\n' "$module" && cat "$file"; fi
        done
      done >"dist/$name/THIRD-PARTY.txt"
    if [ $os = windows ]; then
      (cd dist && zip -qr "$name.zip" "$name")
    else
      tar -C dist -czf "dist/$name.tar.gz" "$name"
    fi
    rm -r "dist/$name"
  done
done
cd dist
if command -v sha256sum >/dev/null; then sha256sum popbound-*; else shasum -a 256 popbound-*; fi >SHA256SUMS
cat SHA256SUMS
