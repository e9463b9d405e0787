#pragma once

#include "host/system/workers.hpp"
#include "spriss/output_file.hpp"

namespace spriss {

// The second file of the KMC database whose first this is. It is then finished and committed with the first.
// Throws UsageError unless the name ends in .kmc_pre.
OutputFile& suffix_output(OutputFile& file);

// While it lives, a file that is compressed is compressed on these workers. The bytes are the same.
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
