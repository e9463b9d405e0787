#!/usr/bin/env bash
# usage: tests/kernels/spoil.sh [PATTERN]
# Shows that the stand-in bites: takes each guard, or each that matches, out of a copy of the source in turn, and
# expects the named tests to fail.
set -euo pipefail
cd "$(dirname "$(realpath "$0")")/../.."
scripts/setup test
copy=build-spoiled
mkdir -p $copy

restore() {
    local file
    git ls-files --cached --others --exclude-standard | while read -r file; do
        cmp -s "$file" "$copy/$file" || cp --parents "$file" $copy
    done
}
passes() {
    $copy/scripts/build build spriss-stand-in-tests -DBUILD_TESTING=ON -DSPRISS_CUDA=OFF -DCMAKE_BUILD_TYPE=None \
        -DCMAKE_CXX_FLAGS=-O1 2>$copy/build.log || { cat $copy/build.log && exit 2; }
    (timeout 300 $copy/build/spriss-stand-in-tests --gtest_filter="$1" --gtest_fail_fast) &>/dev/null
}

restore
passes '-*/cpu_*' || { echo "The suite fails with nothing taken out." && exit 1; }
status=0
while IFS='|' read -r tests file edit; do
    [[ "$tests $file $edit" =~ ${1:-.} ]] || continue
    restore
    sed -i "$edit" "$copy/src/$file"
    if cmp -s "src/$file" "$copy/src/$file"; then
        echo "NO LONGER APPLIES: $file: $edit" && status=1
    elif passes "$tests"; then
        echo "NOT CAUGHT: $file: $edit" && status=1
    else
        echo "caught: $file: $edit"
    fi
done <<'EDITS'
*/cuda_*|kernels/device_reads.cu|/slot.copied.wait()/d
*/cuda_*|kernels/device_reads.cu|/transfer.hold_until(slot.consumed)/d
*/cuda_*|kernels/device_reads.cu|/compute.hold_until(slot.copied)/d
*/cuda_*|kernels/device_reads.cu|/const CurrentDevice current/d
*/cuda_*|kernels/device_reads.cu|s/? kOverlapCells : 0/? 0 : 0/
*.Cancelling*|kernels/device_reads.cu|/check_cancelled/d
*.ReadsSentAhead*|kernels/device_reads.cu|s/ && kmers_ == kmers//
*/cuda_*|kernels/device_reads.cuh|s/cell < cells/cell <= cells/
*/cuda_*|kernels/count_kernels.cuh|/bucket >= buckets.size/d
*Corruption*|kernels/count_kernels.cuh|/kmers\[i - 1\] >= kmer/d
*Corruption*|kernels/count.cu|/launch(check_cursors/d
*Corruption*|kernels/count.cu|/totals.selected != totals.flagged/d
*/cuda_*|kernels/count.cu|/stream_.upload(sizes_.data()/d
*.SurvivorsComeDown*|kernels/count.cu|s/stream_.zero(totals_);/take_survivors(); &/
*Corruption*|kernels/survivors.cuh|/rows are out of order/d
*Corruption*|kernels/survivors.cuh|/fail their checksum/d
*/cuda_*|kernels/download.cuh|/transfer.hold_until(written_)/d
*/cuda_*|kernels/download.cuh|/copied_\[taken_ % 2\].wait()/d
*/cuda_*|kernels/pass_buffers.cu|/both.Current() != keys_.data()/d
*/cuda_*|kernels/pass_buffers.cu|s/from, flags, to, selected/const_cast<T*>(from), flags, selected/
*Corruption*|kernels/tally.cu|/fail their checksum/d
*/cuda_*|kernels/tally.cu|s/rank == size .. //
*.Cancelling*|kernels/buffers.cuh|/device->settle()/d
*CallersContext*|kernels/context.cu|s/{ restore_(context_); }/{}/
*CallersContext*|kernels/context.cu|s/calls.release(handle);//
*BusierCard*|kernels/cards.cu|s/= gpu::peek_free_bytes(device)/= 0/
*BeyondOneTile|host/device/self_test.cpp|s/synthetic_reads(count, 5 . count,/synthetic_reads(40, 400,/
*MiscountsConsistently|host/device/self_test.cpp|s/!same_rows(rows, expected)/false/
*MiscountsConsistently|host/device/trial.cpp|/if (!agree())/d
*SlowerEngine*|host/device/engines.cpp|s/{trial.gpu_rate > trial.cpu_rate,/{true,/
*.ThatPasses*|host/device/engines.cpp|s/fault.kind() != EngineFault::Kind::out_of_memory/true/
*.ThatPasses*|host/device/engines.cpp|/out.clear()/d
*.ThatLasts*|host/device/engines.cpp|s/if (named_) throw;/throw;/
*WasAskedFor|host/device/engines.cpp|s/if (named_) throw;//
*DuringTheScan|host/count/scan_reads.cpp|/engines.will_count/d
*.OldDriver|host/doctor/doctor.cpp|/Kind::unsuited/d
*TheBenchmarkShows*|host/doctor/benchmark.cpp|s/gpu_rows == cpu_rows/true/
EDITS
exit "$status"
