#!/usr/bin/env bash
# Shows that the stand-in bites: takes each wait and bounds check out of a copy of the CUDA engine in turn,
# and expects the engine suite to fail.
set -euo pipefail
cd "$(dirname "$(realpath "$0")")/../.."
scripts/setup test
copy=$PWD/build-spoiled/copy
mkdir -p "$copy/kernels"

restore() {
    local file
    for file in src/kernels/*; do cmp -s "$file" "$copy/${file#src/}" || cp "$file" "$copy/kernels"; done
}
suite_passes() {
    scripts/build build-spoiled spriss-stand-in-tests -DBUILD_TESTING=ON -DSPRISS_CUDA=OFF -DSPRISS_KERNELS="$copy" \
        2>build-spoiled/build.log || exit 2
    (timeout 300 build-spoiled/spriss-stand-in-tests --gtest_filter='*/cuda_*' --gtest_fail_fast) &>/dev/null
}

restore
suite_passes || { echo "The suite fails with nothing taken out." && exit 1; }
while IFS='|' read -r file edit; do
    restore
    sed -i "$edit" "$copy/kernels/$file"
    if cmp -s "src/kernels/$file" "$copy/kernels/$file"; then echo "No longer applies: $edit" && exit 1; fi
    if suite_passes; then echo "NOT CAUGHT: $file: $edit" && exit 1; fi
    echo "caught: $file: $edit"
done <<'EDITS'
device_reads.cu|/slot.copied.wait()/d
device_reads.cu|/transfer.hold_until(slot.consumed)/d
device_reads.cu|/compute.hold_until(slot.copied)/d
device_reads.cu|/compute.make_current()/d
device_reads.cuh|s/cell < cells/cell <= cells/
count_kernels.cuh|/bucket >= buckets.size/d
pass_buffers.cuh|/both.Current() != keys_.data()/d
EDITS
