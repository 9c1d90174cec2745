#!/usr/bin/env bash
# Whole commands beside tiffcp, on the eight CCITT charts repeated to 400 pages.
source "$(dirname "$0")/common.sh"

# Both sides write a real file, since tiffcp reads back what it has written. Memory keeps the disk out of the figures.
out=$(mktemp -d -p "${SCRATCH_FOLDER:-/dev/shm}")
trap 'rm -rf "$work" "$out"' EXIT
charts=()
for ((i = 0; i < 50; i++)); do charts+=("$corpus"/bilevel/chart?.tif); done
tiffcp -c none -r 2376 "${charts[@]}" plain.tif

for pair in 1d=g3:1d:fill 2dh=g3:2d:fill g4=g4; do
  mode=${pair%=*} theirs=${pair#*=}
  tiffcp -c "$theirs" plain.tif "$mode.tif"
  race "decode $mode" "scanlink decode $mode.tif $out/a.tif --threads 1" "tiffcp -c none $mode.tif $out/b.tif"
  race "encode $mode" "scanlink encode plain.tif $out/a.tif --mode $mode --threads 1" "tiffcp -c $theirs plain.tif $out/b.tif"
done
race "recode 1d to g4" "scanlink encode 1d.tif $out/a.tif --threads 1" "tiffcp -c g4 1d.tif $out/b.tif"
race "recode, two threads against one" "scanlink encode 1d.tif $out/a.tif --threads 2" "scanlink encode 1d.tif $out/b.tif --threads 1"
echo "peak memory: $(peak_memory scanlink encode 1d.tif "$out/a.tif" --threads 1)"
