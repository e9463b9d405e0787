#include "host/reads/sam_text.hpp"

#include <algorithm>
#include <new>
#include <utility>

#include <fmt/format.h>
#include <htslib/kstring.h>

#include "host/bytes/byte_source.hpp"
#include "host/reads/htslib/hts_record.hpp"

namespace spriss {
namespace {

// A header that names the sequences, which is all that htslib needs to print a record.
std::shared_ptr<sam_hdr_t> header_of_sequences(const BamHeader& header) {
    keep_htslib_quiet_and_offline();
    std::shared_ptr<sam_hdr_t> made(sam_hdr_init(), sam_hdr_destroy);
    if (!made) throw std::bad_alloc();
    std::string lines;
    for (const BamHeader::Sequence& sequence : header.sequences)
        lines += fmt::format("@SQ\tSN:{}\tLN:{}\n", sequence.name, sequence.length);
    const bool added = lines.empty() || sam_hdr_add_lines(made.get(), lines.data(), lines.size()) == 0;
    if (!added || std::cmp_not_equal(sam_hdr_nref(made.get()), header.sequences.size()))
        throw InputFault("its header names a sequence twice, or in a way that SAM cannot. Write BAM instead");
    return made;
}

}  // namespace

SamFormatter make_sam_formatter(const BamHeader& header) {
    return [sequences = header_of_sequences(header), record = std::make_shared<HtsRecord>()](
               std::string_view bytes, std::string& line) {
        record->assign(bytes);
        kstring_t text = KS_INITIALIZE;
        const std::unique_ptr<kstring_t, decltype(&ks_free)> owner(&text, ks_free);
        const bam1_core_t& core = record->get()->core;
        if (std::max(core.tid, core.mtid) >= sam_hdr_nref(sequences.get()) ||
            sam_format1(sequences.get(), record->get(), &text) < 0)
            throw InputFault("a BAM record is corrupt. Download or copy the file again");
        line.assign(ks_str(&text), ks_len(&text));
    };
}

}  // namespace spriss
