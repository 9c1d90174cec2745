#!/usr/bin/env bash
# Checks the libraries' packages against those of the latest release, with the SDK's ApiCompat.
set -euo pipefail
released=a482033
root=$(cd "$(dirname "$0")/.." && pwd)
work=$(mktemp -d)
trap 'rm -rf "$work"' EXIT
git -C "$root" archive $released | tar -x -C "$work"
quick=(-v quiet -p:RunAnalyzers=false -p:EnforceCodeStyleInBuild=false)
for library in Scanlink Scanlink.Files; do
  dotnet pack "$work/src/$library" -o "$work/old" "${quick[@]}"
  baseline=("$work/old/$library".[0-9]*.nupkg)
  dotnet pack "$root/src/$library" -o "$work/new" -v quiet -p:EnablePackageValidation=true -p:PackageValidationBaselinePath="${baseline[0]}" \
    -p:ApiCompatEnableRuleCannotChangeParameterName=true
  echo "$library is compatible with $released"
done
