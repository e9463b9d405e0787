// Between the bytes of a BAM record and htslib's form of it.
#pragma once

#include <memory>
#include <string>
#include <string_view>
#include <vector>

#include <htslib/sam.h>

namespace spriss {

// Both settings belong to the whole process: htslib offers no other way.
void keep_htslib_quiet_and_offline();

class HtsRecord {
public:
    HtsRecord();

    [[nodiscard]] bam1_t* get() const { return record_.get(); }
    // Takes a consistent record. It may stop short of its end, once past its CIGAR.
    void assign(std::string_view bytes);
    void append_bam(std::string& out) const;

private:
    void restore_long_cigar();

    std::unique_ptr<bam1_t, decltype(&bam_destroy1)> record_{bam_init1(), bam_destroy1};
    std::vector<char> data_;  // what `assign` lends to htslib
};

}  // namespace spriss
