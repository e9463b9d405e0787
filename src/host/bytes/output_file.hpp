#pragma once

#include "host/system/workers.hpp"
#include "spriss/output_file.hpp"

namespace spriss {

// Given the output NAME.kmc_pre, returns the output NAME.kmc_suf, which from then on is finished and
// committed together with `file`. Throws UsageError unless the name ends in .kmc_pre.
OutputFile& suffix_output(OutputFile& file);

// While this object lives, a compressed output uses these workers to compress. The bytes written are the same
// as with one thread.
class ParallelCompression {
public:
    ParallelCompression(OutputFile& file, const Workers& workers);
    ParallelCompression(const ParallelCompression&) = delete;
    ParallelCompression& operator=(const ParallelCompression&) = delete;
    ~ParallelCompression();

private:
    OutputFile& file_;
};

}  // namespace spriss
