#!/usr/bin/env bash
# HORACE's speed beside FFmpeg's ffvhuff, its memory, its quality, and what survives a noisy link.
started_in=$PWD
source "$(dirname "$0")/common.sh"
foreman=$corpus/video/foreman_cif.mp4
$ffmpeg -i "$foreman" -vf scale=512:240,setpts=N/60/TB -r 60 -pix_fmt gray 300.y4m
$ffmpeg -i 300.y4m -frames 60 -pix_fmt gray 60.y4m
$ffmpeg -stream_loop 7 -i 300.y4m -pix_fmt gray 2400.y4m
$ffmpeg -i 2400.y4m -c:v ffvhuff 2400.nut
scanlink encode -q 2400.y4m 2400.hor

echo "Speed: 2,400 pages of 512 x 240"
encode="scanlink encode -q 2400.y4m /dev/null"
decode="scanlink decode -q 2400.hor /dev/null"
against_ffvhuff() {
  local ffvhuff="$ffmpeg -i 2400.y4m -c:v ffvhuff -threads 1 -f nut /dev/null"
  race "encode, ffvhuff" "$1 encode -q 2400.y4m /dev/null --threads 1" "$ffvhuff"
  race "encode --rate 12.624M, ffvhuff" "$1 encode -q 2400.y4m /dev/null --threads 1 --rate 12.624M" "$ffvhuff"
  race "decode, ffvhuff" "$1 decode -q 2400.hor /dev/null --threads 1" "$ffmpeg -i 2400.nut -pix_fmt gray -f yuv4mpegpipe /dev/null"
}
against_ffvhuff scanlink
race "encode, two threads and one" "$encode --threads 2" "$encode --threads 1"
race "decode, two threads and one" "$decode --threads 2" "$decode --threads 1"

# A native build uses only the instructions that it was built for. SCANLINK_128 names one for SSE 4.2; without it, one is built.
if [ "$(uname -m)" = x86_64 ]; then
  if [ -z "${SCANLINK_128:-}" ]; then
    dotnet publish "$root/src/Scanlink.Cli" -c Release -r linux-x64 -o "$work/build-128" -p:IlcInstructionSet=x86-64-v2 -v quiet >&2
    SCANLINK_128=$work/build-128/scanlink
  fi
  narrow=$(cd "$started_in" && realpath "$SCANLINK_128")
  echo "The same with $("$narrow" --version); FFmpeg keeps its wider vectors"
  against_ffvhuff "$narrow"
  race "--effort best --rate 10M, real time" "$narrow encode -q 60.y4m - --threads 1 --effort best --rate 10M" "sleep 1"
fi

echo "Memory"
echo "2,400 pages: encode $(peak_memory $encode), decode $(peak_memory $decode)"
long() { $ffmpeg -stream_loop 9 -i 2400.y4m -pix_fmt gray -f yuv4mpegpipe -; }
echo "24,000 pages: encode $(long | peak_memory scanlink encode -q - long.hor), decode $(peak_memory scanlink decode -q long.hor -)"

echo "Quality: Foreman CIF, given only a rate, scaled back to CIF"
$ffmpeg -i "$foreman" -pix_fmt gray cif.y4m
for rate in 1.544M 6.312M 12.624M; do
  for effort in fast best; do
    scanlink encode -q cif.y4m rate.hor --rate $rate --effort $effort
    scanlink decode -q rate.hor rate.y4m --as-coded
    skip=$(fact rate.hor skipping | grep -oE '[0-9]+$')
    echo "$rate $effort: width $(fact rate.hor width), 1 field in $skip, $(psnr rate.y4m cif.y4m scale=352:288 framestep=$((skip / 2))) dB over the pictures sent"
  done
done

echo "The search: 60 pages"
for options in "--effort fast" "--effort best" "--effort fast --rate 10M" "--effort best --rate 10M"; do
  scanlink encode -q 60.y4m search.hor $options
  scanlink decode -q search.hor search.y4m
  echo "$options: $(psnr search.y4m 60.y4m) dB at $(stat -c %s search.hor | awk '{ printf "%.3f", 8 * $1 / (60 * 512 * 240) }') bit/pixel"
done
race "--effort best, real time" "scanlink encode -q 60.y4m - --threads 1 --effort best" "sleep 1"
for rate in 12.624M 10M 6M; do
  race "--effort best --rate $rate, real time" "scanlink encode -q 60.y4m - --threads 1 --effort best --width 512 --rate $rate" "sleep 1"
done

echo "Damage: 300 pages, against the clean decode"
$ffmpeg -i "$corpus/h261/akiyo.h261" -vf scale=512:240,format=gray,noise=alls=3:allf=t,setpts=N/60/TB -r 60 -frames 300 -pix_fmt gray akiyo.y4m 2>/dev/null
clips=(300.y4m akiyo.y4m)
if [ -n "${FIXED_CAMERA:-}" ]; then
  $ffmpeg -i "$(cd "$started_in" && realpath "$FIXED_CAMERA")" -vf scale=512:240,format=gray,setpts=N/60/TB -r 60 -frames 300 -pix_fmt gray fixed.y4m
  clips+=(fixed.y4m)
fi

# mended NAME FILE [OPTION...]
mended() {
  scanlink decode "$2" noisy.y4m "${@:3}" 2>/dev/null
  echo "$clip $1: $(psnr noisy.y4m clean.y4m) dB"
}

for clip in "${clips[@]}"; do
  scanlink encode -q $clip plain.hor
  scanlink encode -q $clip randomized.hor --randomizer on
  scanlink encode -q $clip nrz-m.hor --line-code nrz-m
  scanlink decode -q plain.hor clean.y4m
  for link in plain:1e-5 plain:1e-4 plain:1e-3 plain:3e-3 randomized:1e-4 randomized:1e-3 nrz-m:1e-3; do
    scanlink channel -q ${link%:*}.hor noisy.hor --ber ${link#*:}
    mended $link noisy.hor
    [ $link != plain:1e-3 ] || mended "$link, --effort best" noisy.hor --effort best
  done

  # Gaussian noise that turns one level in a thousand over.
  perl -e 'srand 1; local $/ = \4096; while (<STDIN>) { print pack "c*", map { 40 * (2 * $_ - 1) + 40 / 3.09 * sqrt(-2 * log(1 - rand)) * cos(6.2831853 * rand) } split //, unpack "B*", $_ }' <plain.hor >soft.i8
  perl -e 'local $/ = \32768; while (<STDIN>) { print pack "B*", join "", map { $_ > 0 ? 1 : 0 } unpack "c*", $_ }' <soft.i8 >signs.hor
  mended "soft bits" soft.i8
  mended "their signs" signs.hor
done

echo "Speed on a bad link"
scanlink encode -q 300.y4m plain.hor
scanlink channel -q 2400.hor 1e-4.hor --ber 1e-4
ROUNDS=7 race "decode at 1e-4, ffvhuff's clean decode" "scanlink decode 1e-4.hor /dev/null --threads 1" "$ffmpeg -i 2400.nut -pix_fmt gray -f yuv4mpegpipe /dev/null" 2>/dev/null
for ratio in 1e-3 3e-3; do
  scanlink channel -q plain.hor $ratio.hor --ber $ratio
  ROUNDS=3 race "decode at $ratio, real time" "scanlink decode $ratio.hor /dev/null --threads 1" "sleep 5" 2>/dev/null
done
ROUNDS=3 race "decode at 1e-3, two threads and one" "scanlink decode 1e-3.hor /dev/null --threads 2" "scanlink decode 1e-3.hor /dev/null --threads 1" 2>/dev/null
echo "Memory at 3e-3: $(peak_memory scanlink decode 3e-3.hor /dev/null)"
