#!/usr/bin/env bash
# Packs Scanlink, and uses the packages as a newcomer would: outside the checkout, with nothing of Scanlink's in the package cache.
# tests/install.sh COMMAND, where COMMAND is a built scanlink whose demo the installed ones must match.
set -euo pipefail
root=$(cd "$(dirname "$0")/.." && pwd)
built=$(realpath "${1:?name a built scanlink}")
work=$(mktemp -d)
trap 'rm -rf "$work"' EXIT
cd "$work"
source "$root/tests/manual.sh"
version=$(dotnet msbuild "$root/src/Scanlink" -getProperty:Version)
"$built" demo expected -q >/dev/null

install_from() {
  dotnet tool install Scanlink.Cli --tool-path "$2" --source "$1" >/dev/null
  "$2/scanlink" demo "$2-demo" -q >/dev/null
  diff -r expected "$2-demo"
}

echo "A local feed"
dotnet pack "$root" -o feed -v quiet
for library in Scanlink Scanlink.Files; do
  for part in nupkg:README.md nupkg:$library.xml snupkg:$library.pdb; do
    grep -qaF "${part#*:}" "feed/$library.$version.${part%:*}" || { echo "$library lacks ${part#*:}" >&2; exit 1; }
  done
done
install_from feed from-feed

echo "A clone by git URL"
# A snapshot of the working tree, so that this tries what is about to be committed, less all that git ignores.
snapshot() { git --git-dir=origin.git --work-tree="$root" -c user.name=CI -c user.email=ci@localhost -c commit.gpgsign=false "$@"; }
git init -q --bare origin.git
snapshot add -A
snapshot commit -qm Snapshot
git clone -q "file://$work/origin.git" clone
(cd clone && dotnet pack src/Scanlink.Cli -o feed -v quiet)
install_from clone/feed from-clone

echo "A new console project, with the manual's C#"
# A package folder of its own keeps an earlier build of this version from being taken for this one.
export RestorePackagesPath=$work/packages RestoreAdditionalProjectSources=$work/feed
dotnet new console -o program >/dev/null
dotnet add program package Scanlink.Files --version "$version" --no-restore >/dev/null
for package in SkiaSharp SkiaSharp.NativeAssets.Linux; do dotnet add program package $package --version 4.157.0 --no-restore >/dev/null; done
split_examples csharp examples
for example in examples/*; do
  name=$(basename "$example" | tr -c 'A-Za-z0-9\n' _)
  { grep -E '^using [A-Za-z0-9.]+;' "$example"; echo "static class $name { public static void Run() {"; grep -vE '^using [A-Za-z0-9.]+;' "$example"; echo '} }'; } >"program/$name.cs"
  echo "Console.Error.WriteLine(\"  $name\"); $name.Run();" >>calls
done
mv calls program/Program.cs
dotnet build program -o built -v quiet -warnaserror -warnnotaserror:NU1900,NU1905 >build.log || { cat build.log; exit 1; }
make_inputs "$built" inputs
(cd inputs && dotnet ../built/program.dll >../printed)
grep -qaF '13:47:02' printed
