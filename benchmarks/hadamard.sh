#!/usr/bin/env bash
# Hadamard: speed on one core, and quality for each schedule and improvement, on Foreman at the study's 512 x 480.
source "$(dirname "$0")/common.sh"

$ffmpeg -i "$corpus/video/foreman_cif.mp4" -vf scale=512:480 -pix_fmt gray foreman.y4m

# pace COMMAND: Gpixel/s in the best of five runs, by the clock and by processor time.
pace() {
  local TIMEFORMAT='%R %U %S'
  for _ in 1 2 3 4 5; do time $1 -q --threads 1; done 2>&1 | awk -v pixels="$pixels" '
    { if (!clock || $1 < clock) clock = $1; if (!used || $2 + $3 < used) used = $2 + $3 }
    END { printf "%.2f Gpixel/s (%.2f by processor time)", pixels / clock / 1e9, pixels / used / 1e9 }'
}
for options in "--differences 0" "--differences 3" "--time-shared" "--range-bound --interpolate"; do
  scanlink encode foreman.y4m a.had $options -q
  pixels=$((512 * 480 * $(fact a.had frames)))
  printf '%-28s encode %s, decode %s\n' "$options" "$(pace "scanlink encode foreman.y4m /dev/null --codec hadamard $options")" "$(pace "scanlink decode a.had /dev/null")"
done

echo "schedule: bit/pixel; dB plain, --range-bound, --interpolate, both"
for schedule in "--differences "{0,3,5,7,9} --time-shared; do
  figures=
  for options in "" --range-bound --interpolate "--range-bound --interpolate"; do
    scanlink encode foreman.y4m a.had $schedule $options -q
    figures+=" $(scanlink decode a.had - | psnr - foreman.y4m)"
  done
  echo "$schedule: $(fact a.had "bits per pixel");$figures"
done
