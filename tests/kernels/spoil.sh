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
*/cuda_*|kernels/device_reads.cu|s/starts_offset() + cells++\] = 0/starts_offset() + cells++] = 1/
*.Cancelling*|kernels/device_reads.cu|/check_cancelled/d
*.ReadsSentAhead*|kernels/device_reads.cu|s/ && kmers_ == kmers//
*/cuda_*|kernels/upload.cuh|/copied_\[turn_\].wait()/d
*/cuda_*|kernels/upload.cuh|/compute.hold_until/d
*/cuda_*|kernels/download.cuh|/transfer.hold_until(written_)/d
*/cuda_*|kernels/download.cuh|/copied_\[taken_ % 2\].wait()/d
*/cuda_*|kernels/totals.cuh|/stream_.wait()/d
*/cuda_*|kernels/library.cu|/both.Current() != buffers.current.data()/d
*/cuda_*|kernels/block.cuh|/the call before may still be using/d
*/cuda_*|kernels/each_kmer.cuh|s/cell < chunk.cells/cell <= chunk.cells/
*/cuda_*|kernels/cut_kernels.cuh|/before the next tile overwrites/d
CutKernel.*|kernels/cut_kernels.cuh|s/entering\[row\] == before/false/
CutKernel.*|kernels/cut_kernels.cuh|s/canonical && backward < forward/false/
CutKernel.*|kernels/cut_kernels.cuh|s/ & (own << 1 | before >> 31)//
*/cuda_*|kernels/merge_kernels.cuh|s/? SuperKmer<Word>::kMaxLength : 2/? 2 : 2/
*/cuda_*|kernels/merge_kernels.cuh|s/kMaxLength : 2/kMaxLength : 1/
*/cuda_*|kernels/merge_kernels.cuh|s/? kAnyCount : repeats/? repeats : repeats/
*/cuda_*|kernels/merge_kernels.cuh|s/i % kMaxWeight != 0/i != 0/
*/cuda_*|kernels/merge_kernels.cuh|s/index(before)\]) != 0/index(before)]) != 2/
*/cuda_*|kernels/merge_kernels.cuh|s/!goes_on && !cuts_first_group/!cuts_first_group/
*/cuda_*|kernels/merge_kernels.cuh|/thrust::lower_bound/d
*Corruption*|kernels/merged.cuh|s/last_.misplaced != 0/false/
*Corruption*|kernels/merged.cuh|s/last_.index_sum != Counter{size} . (size - 1) . 2/false/
*Corruption*|kernels/merged.cuh|s/last_.kept_weight_sum != last_.weight_sum/false/
*Corruption*|kernels/merged.cuh|/a pass has the wrong size/d
*CouldOverflow|kernels/merged.cuh|s/positions <= kMaxCount/true/
*Corruption*|kernels/host_bins.cuh|/a bin ends past/d
*/cuda_*|kernels/host_bins.cuh|/whole_ = size <= room/d
*/cuda_*|kernels/count.cu|s/request.histogram ? 1 : //
*/cuda_*|kernels/cutter.cuh|s/super_kmers_.room() . 32 . 4/cells/
*Corruption*|kernels/count.cu|s/cut_totals_.read().misplaced != 0/false/
*Corruption*|kernels/count.cu|s/totals.returned_checksum != totals.checksum/false/
*Corruption*|kernels/count.cu|/counted, merged.positions()/d
*Corruption*|kernels/pass_output.cuh|/counted, positions_in_parts_/d
*LostOnTheWayUp*|kernels/count.cu|/read().positions, sent.kmers/d
*.CopiesOverlap*|kernels/count.cu|/sender.send_next()/d
*.CopiesOverlap*|kernels/cutter.cuh|/filler_->take_pending()/d
*LostOnTheWayUp*|kernels/dense.cu|/check_conservation/d
*Corruption*|kernels/harvest.cuh|/k-mers were misplaced/d
*Corruption*|kernels/harvest.cuh|s/.selected != totals.flagged/.selected == ~0ULL/
*Corruption*|kernels/survivors.cuh|/rows are out of order/d
*Corruption*|kernels/survivors.cuh|/fail their checksum/d
*Corruption*|kernels/tally.cu|/fail their checksum/d
*LostOnTheWayUp*|kernels/tally.cu|/check_conservation/d
*/cuda_*|kernels/tally.cu|s/index < size && candidates\[index\] == kmer/index < size/
*/cuda_*|kernels/tally.cu|s/slot + 1 == kSlotsPerCandidate . size ? 0 : //
*.EveryFailedCall*|kernels/buffers.cuh|/device->settle()/d
*Integrated*|kernels/cuda_engine.cu|s/cuda_device_is_integrated(device)/false/
*OlderThanTheToolkit*|kernels/context.cu|s/12000, cudaEnableDefault/CUDART_VERSION, cudaEnableDefault/
*CallersContext*|kernels/context.cu|s/{ restore_(context_); }/{}/
*CallersContext*|kernels/context.cu|s/calls.release(handle);//
*DoesNotFit|kernels/runtime.cu|s/case cudaErrorSystemDriverMismatch/case cudaErrorSymbolNotFound/
*BusierGpu*|kernels/devices.cu|s/= gpu::peek_free_bytes(device)/= 0/
*FreestGpu|kernels/devices.cu|/check_cancelled/d
*BeyondOneTile|host/device/self_test.cpp|s/synthetic_reads(count, 5 . count,/synthetic_reads(40, 400,/
*MiscountsConsistently|host/device/self_test.cpp|s/!same_rows(rows, expected)/false/
*MiscountsConsistently|host/device/trial.cpp|/if (!agree())/d
*TestedOnceAtEachK*|host/device/engines.cpp|/tested_k_.insert(job.k)/d
*SlowerEngine*|host/device/engines.cpp|s/{trial.gpu_rate > trial.cpu_rate,/{true,/
*.ThatPasses*|host/device/engines.cpp|s/fault.kind() != EngineFault::Kind::out_of_memory/true/
*.ThatPasses*|host/device/engines.cpp|/out.clear()/d
*.ThatLasts*|host/device/engines.cpp|s/if (named_) throw;/throw;/
*WasAskedFor|host/device/engines.cpp|s/if (named_) throw;//
*DuringTheScan|host/count/scan_reads.cpp|/engines.will_count/d
*DoesNotFit|host/doctor/doctor.cpp|s/fault.kind() != Kind::absent/fault.kind() == Kind::unsuited/
*TheBenchmarkShows*|host/doctor/benchmark.cpp|s/gpu_rows == cpu_rows/true/
EDITS
exit "$status"
