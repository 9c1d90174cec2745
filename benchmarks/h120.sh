#!/usr/bin/env bash
# H.120: speed on one core, and quality beside Scanlink's H.261 at the same video rate.
source "$(dirname "$0")/common.sh"

$ffmpeg -i "$corpus/video/foreman_cif.mp4" foreman.y4m
$ffmpeg -i "$corpus/video/carphone_qcif.mp4" carphone.y4m
$ffmpeg -stream_loop 2 -i foreman.y4m long.y4m

# pace NAME COMMAND: the best of five runs, against the 30 s of the clip.
pace() {
  for _ in 1 2 3 4 5; do start=$EPOCHREALTIME; $2 -q --threads 1; echo "$start $EPOCHREALTIME"; done |
    awk -v name="$1" '{ time = $2 - $1; if (!best || time < best) best = time } END { printf "%-40s %4.0f times real time\n", name, 30 / best }'
}
for line in "a.e1" "a.e1 --fec" "a.t1" "a.t1 --codec h120-mc"; do
  pace "encode $line" "scanlink encode long.y4m $line"
  pace "decode $line" "scanlink decode ${line%% *} /dev/null"
done

# Each codec gets every picture at its own frame rate, and is scaled back to the source's size.
for clip in foreman carphone; do
  size=$(head -1 $clip.y4m | sed -E 's/.* W([0-9]+) H([0-9]+).*/\1:\2/')
  for trial in "25 1888k h120" "30000/1001 1440k h120-mc"; do
    read -r frames rate codec <<<"$trial"
    $ffmpeg -r "$frames" -i $clip.y4m paced.y4m
    scanlink encode paced.y4m a.h120 --codec "$codec" --rate "$rate" -q
    scanlink decode a.h120 a.y4m
    scanlink encode paced.y4m a.h261 --rate "$rate" --size cif -q
    scanlink decode a.h261 b.y4m --as-coded
    echo "$clip at $rate: $codec $(psnr a.y4m paced.y4m "scale=$size") dB, H.261 $(psnr b.y4m paced.y4m "scale=$size") dB"
  done
done

# A still picture in section 3: the worst and the best frame from 3 s to 8 s.
$ffmpeg -r 30000/1001 -i foreman.y4m -vf 'select=eq(n\,290),scale=384:480,setsar=5/3,loop=239:1,setpts=N/FRAME_RATE/TB' still.y4m
scanlink encode still.y4m a.h120 --codec h120-mc -q
scanlink decode a.h120 a.y4m
$ffmpeg -i a.y4m -i still.y4m -lavfi psnr=f=- -f null - | sed -nE '90,$s/.*psnr_y:([0-9.]+).*/\1/p' | sort -n |
  awk 'NR == 1 { worst = $1 } END { printf "a still at 1440k: h120-mc %s to %s dB\n", worst, $1 }'
