# Shared by the scripts that run the manual's examples. They set $root to the checkout.

# split_examples LANGUAGE FOLDER: each fenced block of the README and docs/ becomes a file, named after its page and line.
split_examples() {
  mkdir -p "$2"
  awk -v fence="\`\`\`$1" -v folder="$2" '
    $0 == fence { page = FILENAME; sub(/.*\//, "", page); file = sprintf("%s/%s-%03d", folder, page, FNR); next }
    /^```/ { file = "" }
    file { print >file }' "$root/README.md" "$root"/docs/*.md
}

# make_inputs COMMAND FOLDER: the files that the examples take for granted.
make_inputs() (
  scanlink=$1 kept=$root/tests/Scanlink.Tests/Kept/Streams
  mkdir -p "$2"
  cd "$2"
  ffmpeg() { command ffmpeg -nostdin -v error "$@"; }
  ffmpeg -f lavfi -i testsrc2=352x288:30:2 -f lavfi -i sine=440:d=2 -pix_fmt yuv420p clip.mp4
  ffmpeg -i clip.mp4 clip.y4m -frames 1 -s 160x120 photo.jpg -frames 1 photo.png -frames 1 scan.png -frames 1 face.png -ar 48000 concert.wav
  for name in flight.hor flight.c10; do "$scanlink" encode -q clip.y4m $name --rate 6.312M --time 13:47:02Z; done
  for name in a.e1 b.e1 c.e1 call.h120 call.h261; do "$scanlink" encode -q clip.y4m $name; done
  cp "$kept/scene.tif" fax.tif
  cp "$kept/scene.g3" page.g3
  cp "$kept/scene.ntf" message.ntf
  "$scanlink" measure -q --write returned.wav
  ffmpeg -i "$kept/jj40.wav" tape.flac
  cp fax.tif letter.tif
  cp "$kept/call.wav" call.wav
  cp flight.hor link.hor
  for name in left.mp4 right.mp4; do cp clip.mp4 $name; done
  "$scanlink" encode -q test-pattern:6 call.h221
  for name in p1.png p2.png; do cp scan.png $name; done
  "$scanlink" encode -q scan.png scan.png scan.png scan.png scans.pdf
  cp scans.pdf more.pdf
  mkdir scans
  cp fax.tif page.g3 message.ntf scans
)
