#!/usr/bin/env bash
# Processor time and peak memory on one core, on a usual input and on ten times as much: scaling.sh [clean] [hostile].
# 'clean' codes and decodes each format. 'hostile' gives the searches and repairs noise, near misses and heavy damage.
source "$(dirname "$0")/common.sh"

# A refusal is timed like any other result.
cost() { { /usr/bin/time -f '%U %S %M' scanlink "$@" -q --threads 1 2>&1 >/dev/null || true; } | tail -1; }

growth() {
  awk -v what="$1" '
    { time[NR] = $1 + $2; peak[NR] = $3 / 1024 }
    END { printf "%-34s %5.2f s to %5.2f s, %3.0f MB to %3.0f MB\n", what, time[1], time[2], peak[1], peak[2] }'
}

clean() {
  for times in 1 10; do
    $ffmpeg -stream_loop $((times - 1)) -i "$corpus/video/foreman_cif.mp4" video$times.y4m
    $ffmpeg -i video$times.y4m -frames $((4 * times)) -s 160x100 faces$times.y4m
    tiffcp -c none $(for ((i = 0; i < 5 * times; i++)); do echo "$corpus"/bilevel/chart?.tif; done) pages$times.tif
    scanlink measure -q --write sound$times.wav --signal programme --duration $((32 * times))
  done

  while read -r source name options; do
    for times in 1 10; do cost encode $source$times.* $times$name $options; done | growth "encode $name $options"
    for times in 1 10; do cost decode $times$name /dev/null; done | growth "decode $name $options"
  done <<LIST
video .hor --rate 6.312M
video .c10 --rate 6.312M
video .h261 --rate 384k --fec
video .h221 --rate 384k
video .e1 --fec
video .t1 --codec h120-mc
video .had
pages .tif
pages .pdf
pages .ntf
faces .wav --codec jj40
sound .j41
sound .j43
LIST
}

# repeat COUNT TEXT: the text, with escapes, so many times.
repeat() { perl -e "print qq{$2} x $1"; }

spoil() { scanlink channel -q "$1" "$2" --ber "$3" --seed 1; }

# Writes the hostile inputs into the present folder, at so many times the usual size.
make_hostile() {
  local times=$1 i
  head -c $((2000000 * times)) /dev/zero >zeros
  spoil zeros noise 0.5
  perl -e 'srand 1; print pack "N16", 0xFE6B2840, map { rand 2**32 } 1..15 for 1..shift' \
    $((30000 * times)) >framed-noise
  repeat $((400000 * times)) '\x00\x01\x00\x1A\x80' >start-codes
  gzip -1 <zeros >zeros.gz

  $ffmpeg -stream_loop -1 -i "$corpus/video/foreman_cif.mp4" -frames $((15 * times)) video.y4m
  scanlink encode -q video.y4m clean.hor --rate 6.312M
  scanlink encode -q video.y4m clean.h261 --rate 384k
  scanlink encode -q video.y4m framed.hor --rate 6.312M --words 2-30/2
  tiffcp -c none $(for ((i = 0; i < times; i++)); do echo "$corpus"/bilevel/chart1.tif; done) pages.tif
  scanlink encode -q pages.tif clean.pdf --mode g4
  scanlink encode -q "$corpus/bilevel/chart1.tif" page.g4
  for ((i = 0; i < times; i++)); do cat page.g4; done >clean.g4
  spoil clean.hor near-horace 0.2
  spoil clean.h261 near-h261 0.1
  spoil framed.hor framed-1e-3.hor 1e-3
  for ratio in 1e-3 1e-2; do
    for ending in hor h261 g4 pdf; do spoil clean.$ending $ratio.$ending $ratio; done
  done

  local call=$corpus/faxsound/v17-sender.wav
  $ffmpeg -f mulaw -ar 8000 -t $((60 * times)) -i noise noise.wav
  $ffmpeg -stream_loop $((times - 1)) -i "$call" -f mulaw -ar 8000 -ac 1 call
  spoil call clicks 1e-3
  $ffmpeg -f mulaw -ar 8000 -i clicks clicks.wav
  scanlink encode -q "$corpus/bilevel/chart1.tif" page.wav --codec t30
  $ffmpeg -stream_loop $((times - 1)) -i page.wav -af 'aeval=val(0)+0.04*(random(0)-0.5):c=same' hiss.wav

  { echo %PDF-1.4; repeat $((50000 * times)) '1 0 obj << /Length 9 >> stream\n'; } >open-streams.pdf
  { echo %PDF-1.4; repeat $((50000 * times)) '1 0 obj << /A (\n'; } >open-strings.pdf
  { echo %PDF-1.4; repeat $((50000 * times)) 'trailer << /A [ 1 0 obj [ <\n'; } >open-arrays.pdf
}

hostile() {
  for times in 1 10; do
    mkdir $times
    (cd $times && make_hostile $times)
  done

  for name in noise start-codes zeros.gz near-horace near-h261 framed-noise framed-1e-3.hor 1e-{3,2}.{hor,h261,g4,pdf} \
    {noise,clicks,hiss}.wav open-{streams,strings,arrays}.pdf; do
    for times in 1 10; do cost decode $times/$name /dev/null; done | growth "decode $name"
  done
}

for part in ${@:-clean hostile}; do $part; done
