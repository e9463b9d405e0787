// Random reads in the forms that files take.
#pragma once

#include "support/properties.hpp"
#include "support/support.hpp"

namespace spriss::test {

struct Form {
    bool fastq;
    std::size_t width;
    std::string line_end;
    bool untidy;
};

char any_of(Random& random, std::string_view letters);
Form random_form(Random& random);
std::string render(const std::string& read, const Form& form, Random& random);
std::string gzip_member(const std::string& text, bool bgzf);
// In small members, some of them empty.
std::string gzip(const std::string& text, bool bgzf, Random& random);

std::string bam_record(std::string read, unsigned flags, const std::string& tags, Random& random);
// With `decoys`, the header and some tags hold whole records, to mislead a guess.
std::string to_bam(const Reads& reads, bool decoys, Random& random);

}  // namespace spriss::test
