#!/usr/bin/env bash
# Runs the manual's shell examples, each in a fresh folder of inputs: tests/examples.sh COMMAND.
# Those that build, install or benchmark are left to .ci/run, tests/install.sh and the benchmarks.
set -euo pipefail
root=$(cd "$(dirname "$0")/.." && pwd)
export built=$(realpath "${1:?name a built scanlink}")
work=$(mktemp -d)
trap 'rm -rf "$work"' EXIT
cd "$work"
source "$root/tests/manual.sh"

# A monitor runs until it is stopped, so it is asked for its page and then stopped.
scanlink() {
  [ "$1" = monitor ] || { "$built" "$@"; return; }
  rm -f address
  "$built" "$@" --port 0 >address &
  until [ -s address ] || ! kill -0 $!; do sleep 0.05; done
  curl -sf --noproxy '*' -o /dev/null "$(<address)"
  kill $!
  wait $!
}
export -f scanlink

make_inputs "$built" inputs
mkdir captures
dotnet run --project "$root/tests/Scanlink.Fuzz" -- seed captures captures

# A seed's first byte chooses its parser.
tail -c +2 captures/1 >inputs/capture.pcapng
tail -c +2 captures/2 >inputs/call.pcap
split_examples sh examples
status=0
for example in $(grep -l '^scanlink ' examples/*); do
  rm -rf run
  cp -r inputs run

  # The manual's own ports may be taken, and a command left in the background must succeed too.
  { sed -E "/^(dotnet|git|cd) /d; s/(127\.0\.0\.1):[0-9]+/\1:$((20000 + RANDOM % 10000))/; s/&$/\& behind=\$!; sleep 0.3/; s/^wait$//" "$example"; echo '[ -z "${behind:-}" ] || wait $behind'; } >script
  if (cd run && timeout 120 bash -e ../script >../log 2>&1); then echo "ran $(basename "$example")"; else status=1; echo "FAILED $(basename "$example")"; cat log; fi
done
exit $status
