#!/usr/bin/env bash
# H.261 beside FFmpeg's, on Foreman CIF and on the quiet Akiyo: speed over 2,100 pictures, and quality at equal bytes.
# For the 128-bit kernels, name in SCANLINK a command published with -p:IlcInstructionSet=x86-64-v2.
source "$(dirname "$0")/common.sh"

$ffmpeg -i "$corpus/video/foreman_cif.mp4" short.y4m
$ffmpeg -stream_loop 6 -i short.y4m foreman.y4m
theirs="ffmpeg -nostdin -v fatal -y -threads 1"
speeds() {
  $theirs -i $1.y4m -g 132 -q:v $2 long.h261
  race "$1: decode, quantizer $2" "scanlink decode long.h261 /dev/null --threads 1" "$theirs -i long.h261 -f yuv4mpegpipe /dev/null"
  race "$1: encode, quantizer $2" "scanlink encode $1.y4m /dev/null --codec h261 --quantizer $2 --threads 1 -q" \
    "$theirs -i $1.y4m -threads 1 -g 132 -q:v $2 -f h261 /dev/null"
}
for q in 24 12 6; do
  speeds foreman $q
done
$theirs -i "$corpus/h261/akiyo.h261" akiyo.y4m
$theirs -stream_loop 6 -i akiyo.y4m quiet.y4m
speeds quiet 12
best="scanlink encode short.y4m /dev/null --codec h261 --quantizer 8 --effort best -q --threads"
ROUNDS=3 race "best, 300 pictures, two threads against one" "$best 2" "$best 1"

point() { echo "$(($(stat -c %s "$1") * 8 / 10000)) kbit/s, $(psnr "$1" short.y4m) dB"; }
for q in 24 12 6; do
  for pair in "fast=" "best=-mbd rd -trellis 1 -cmp 2 -subcmp 2"; do
    $theirs -i short.y4m -g 132 ${pair#*=} -q:v $q theirs.h261
    scanlink encode short.y4m ours.h261 --effort "${pair%=*}" --rate $(($(stat -c %s theirs.h261) * 8000 / 10010)) -q
    scanlink decode ours.h261 ours.y4m
    echo "${pair%=*}: $(($(stat -c %s ours.h261) * 8 / 10000)) kbit/s, $(psnr ours.y4m short.y4m) dB against $(point theirs.h261)"
  done
done

scanlink encode short.y4m clean.h261 --rate 384k -q
scanlink decode clean.h261 clean.y4m
for ratio in 1e-5 1e-4; do
  scanlink channel clean.h261 noisy.h261 --ber $ratio -q
  scanlink decode noisy.h261 noisy.y4m 2>/dev/null
  echo "error ratio $ratio: $(psnr noisy.y4m clean.y4m) dB against $(psnr noisy.h261 clean.y4m) dB"
done
