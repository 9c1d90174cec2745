#!/usr/bin/env bash
# The time of a freeze frame at 9600 bit/s, on loopback at a modem's pace, and the picture phone's speed and quality.
source "$(dirname "$0")/common.sh"

$ffmpeg -i "$corpus/video/foreman_cif.mp4" -frames:v 1 face.png
scanlink decode "$corpus/nitf/U_1034A.NTF" detailed.png
port=${PORT:-4000}
for picture in "face.png" "face.png --progressive" "face.png --grey" "detailed.png"; do
  scanlink receive "t38://127.0.0.1:$port" got.png -q &
  SECONDS=0
  echo "$picture: $(scanlink send $picture "t38://127.0.0.1:$port" --rate 9600 2>&1 | head -n -1); the call took $SECONDS s"
  wait
done

$ffmpeg -i face.png -vf scale=160:100 sent.pgm
scanlink encode sent.pgm a.wav --codec jj40
sox="sox -R -V1"
through() { scanlink decode b.wav got.pgm --as-coded; echo "$1: $(psnr sent.pgm got.pgm) dB"; }
cp a.wav b.wav && through clean
for effect in "gain -3 sinc 300-3400 allpass 1000 1q allpass 2500 1q" "speed 1.005" "speed 0.995" "vol -1" "vol -40dB"; do
  $sox a.wav b.wav $effect && through "$effect"
done
$sox a.wav -r 8000 -e u-law b.wav && through "G.711"
$sox a.wav i.wav synth sine fmod 7 0 25
$sox a.wav q.wav hilbert -n 2047 synth sine fmod 7
$sox -m -v 1 i.wav -v -1 q.wav b.wav && through "7 Hz shift"
$sox a.wav -r 8000 c.wav
rms() { sox "$1" -n trim 1 stat 2>&1 | awk '/RMS +amp/ { print $3 }'; }
$sox c.wav n.wav synth whitenoise vol 0.1
for db in 35 20; do
  $sox -m -v 1 c.wav -v "$(awk "BEGIN { print $(rms c.wav) / $(rms n.wav) * 10 ^ (-$db / 20) }")" n.wav b.wav && through "noise $db dB down"
done

scanlink encode "$corpus/video/carphone_qcif.mp4" long.wav --codec jj40
start=$EPOCHREALTIME
scanlink decode long.wav long.pgm --threads 1
awk "BEGIN { printf \"decoding: %.0f times real time\n\", $(soxi -D long.wav) / ($EPOCHREALTIME - $start) }"
