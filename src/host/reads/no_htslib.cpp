// Takes the place of htslib/. BAM is read and written without it.
#include "host/reads/alignments.hpp"
#include "host/reads/reference.hpp"
#include "host/reads/sam_text.hpp"
#include "host/system/libraries.hpp"
#include "spriss/error.hpp"

namespace spriss {

const bool kHasHtslib = false;

// NOLINTNEXTLINE(*-unnecessary-value-param): its twin keeps the stream
std::unique_ptr<ByteSource> alignments_as_bam(std::unique_ptr<Stream> /*stream*/, InputReader& /*reader*/,
                                              const ParseSettings& /*settings*/, unsigned /*threads*/) {
    throw InputFault(kHtslib.refusal("reading SAM or CRAM"));
}

SamFormatter make_sam_formatter(const BamHeader& /*header*/) { throw Error(kHtslib.refusal("writing SAM")); }

ReferenceUse::ReferenceUse(Reference& reference, const BamHeader& header)
    : reference_(reference), header_(header) {}

void ReferenceUse::spell_out(std::string_view /*record*/, std::span<char> /*bases*/) {
    throw InputFault(kHtslib.refusal("taking the bases written as '=' from " + reference_.path()));
}

}  // namespace spriss
