#!/usr/bin/env bash
# Fuzzes parsers with SharpFuzz and AFL++, under a heap of 512 MB: tests/fuzz.sh [TARGET...], by default all in turn.
# Each runs for DURATION seconds (600), or until it has tried INPUTS inputs in all if that is set.
# Inputs and findings stay in artifacts/fuzz/TARGET, and a later run goes on from them.
set -euo pipefail
cd "$(dirname "$0")/.."
work=$(mktemp -d)
trap 'rm -rf "$work"' EXIT
[ -n "${NO_BUILD:-}" ] || dotnet build tests/Scanlink.Fuzz -c Release -v quiet --nologo >&2
for copy in plain traced; do
  mkdir "$work/$copy"
  cp artifacts/bin/Scanlink.Fuzz/release/*.{dll,pdb,json} "$work/$copy"
done

step() { dotnet "$work/plain/Scanlink.Fuzz.dll" "$@"; }
for library in Scanlink.dll Scanlink.Files.dll; do step instrument "$work/traced/$library"; done
export DOTNET_GCHeapHardLimit=0x20000000 DOTNET_EnableDiagnostics=0
export AFL_SKIP_BIN_CHECK=1 AFL_NO_UI=1 AFL_SKIP_CPUFREQ=1 AFL_NO_AFFINITY=1 AFL_AUTORESUME=1
export AFL_I_DONT_CARE_ABOUT_MISSING_CRASHES=1 AFL_DISABLE_TRIM=1 AFL_FAST_CAL=1 AFL_MAP_SIZE=65536

# AFL++ counts on from where an earlier run ended.
so_far() { awk -v name="$1" '$1 == name { print $3 }' "$folder/default/fuzzer_stats" 2>/dev/null || echo 0; }

status=0
for target in ${@:-$(step list)}; do
  folder=artifacts/fuzz/$target
  mkdir -p "$folder/seeds"
  step seed "$target" "$folder/seeds"
  longest=$((2 * $(stat -c %s "$folder"/seeds/* | sort -n | tail -1) + 1024))
  seconds=$(($(so_far run_time) + ${DURATION:-600}))
  afl-fuzz -i "$folder/seeds" -o "$folder" -V "$seconds" ${INPUTS:+-E "$INPUTS"} -G "$longest" \
    -t 10000 -m none -- dotnet "$work/traced/Scanlink.Fuzz.dll" fuzz "$target" >"$folder/log"
  counts='/^(run_time|execs_done|corpus_count|saved_crashes|saved_hangs)/ { printf "%s %s  ", $1, $3 }'
  echo "$target: $(awk "$counts" "$folder/default/fuzzer_stats")"
  if ! timeout 120 dotnet "$work/plain/Scanlink.Fuzz.dll" replay "$target" "$folder"/default/{crashes,hangs}* \
    >"$folder/findings"; then
    status=1
    echo "  see $folder/findings"
  fi
done
exit $status
