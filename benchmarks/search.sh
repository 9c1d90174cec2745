#!/usr/bin/env bash
# The time to refuse files that hold nothing, beside md5sum.
source "$(dirname "$0")/common.sh"
head -c 1000000000 /dev/urandom >noise
head -c 1000000000 /dev/zero >zeros
seq 1 200000 >numbers
refuse() { ! scanlink inspect "$@" 2>/dev/null; }
ROUNDS=${ROUNDS:-3}
race "1 GB of noise" "refuse noise" "md5sum noise"
race "1 GB of noise, one thread" "refuse noise --threads 1" "md5sum noise"
race "1 GB of zeros" "refuse zeros" "md5sum zeros"
race "seq 1 200000" "refuse numbers" "md5sum numbers"
