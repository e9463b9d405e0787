#include "host/reads/sam_text.hpp"

#include <algorithm>

#include <htslib/kstring.h>

#include "host/bytes/byte_source.hpp"
#include "host/reads/htslib/hts_record.hpp"

namespace spriss {

SamFormatter make_sam_formatter(const BamHeader& header) {
    std::vector<char*> names;
    names.reserve(header.sequences.size());
    for (const BamHeader::Sequence& sequence : header.sequences)
        names.push_back(c_bytes<char>(sequence.name.c_str()));
    return
        [names, record = std::make_shared<HtsRecord>()](std::string_view bytes, std::string& line) mutable {
            record->assign(bytes);
            sam_hdr_t targets{};
            targets.n_targets = static_cast<std::int32_t>(names.size());
            targets.target_name = names.data();
            kstring_t text{};
            const std::unique_ptr<kstring_t, decltype(&ks_free)> owner(&text, ks_free);
            const bam1_core_t& core = record->get()->core;
            if (std::max(core.tid, core.mtid) >= targets.n_targets ||
                sam_format1(&targets, record->get(), &text) < 0)
                throw InputFault("a BAM record is corrupt. Download or copy the file again");
            line.assign(text.s, text.l);
        };
}

}  // namespace spriss
