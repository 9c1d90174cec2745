#!/usr/bin/env bash
# Runs the self-contained linux-arm64 build under qemu-user, and compares its bytes with those of a build for this
# machine: tests/arm64.sh COMMAND. On Debian it needs qemu-user, libc6-arm64-cross and libstdc++6-arm64-cross.
set -euo pipefail
root=$(cd "$(dirname "$0")/.." && pwd)
built=$(realpath "${1:?name a built scanlink}")
kept=$root/tests/Scanlink.Tests/Kept/Streams
work=$(mktemp -d)
trap 'rm -rf "$work"' EXIT
cd "$work"
dotnet publish "$root/src/Scanlink.Cli" -c Release -r linux-arm64 --self-contained -o build -v quiet \
  -p:PublishAot=false -p:RunAnalyzers=false -p:EnforceCodeStyleInBuild=false

# The emulator cannot follow the runtime's double mapping of the code that it compiles.
arm() { DOTNET_EnableWriteXorExecute=0 qemu-aarch64 -L /usr/aarch64-linux-gnu "$work/build/Scanlink.Cli" "$@"; }
host() { "$built" "$@"; }

mkdir inputs
cp "$kept"/* inputs
rm inputs/freeze.jpg # It is plain JPEG, which only --codec tells from a photograph.
for name in plain.hor scene.h261 scene.g3; do
  host channel -q "$kept/$name" "inputs/noisy-$name" --ber 2e-4
done
host decode -q "$kept/scene.h261" clip.y4m
host decode -q "$kept/a-law.j41" sound.wav

for side in host arm; do
  mkdir $side
  $side --version
  $side decode -q inputs $side/decoded/ --threads 1 2>&1 | sort >$side/messages
  for coding in "a.hor --rate 1.544M" "a.h261 --effort best" "fast.h261" "a.e1 --fec" "a.t1 --codec h120-mc" a.had "a.tif --dither"; do
    $side encode -q clip.y4m $side/$coding
  done
  $side encode -q sound.wav $side/a.j41
  $side encode -q "$kept/scene.tif" $side/call.wav --codec t30
done
diff -r host arm
echo "$(find arm -type f | wc -l) files are the same on both"
