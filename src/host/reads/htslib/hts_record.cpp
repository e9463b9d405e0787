#include "host/reads/htslib/hts_record.hpp"

#include <array>
#include <cstdlib>
#include <mutex>

#include <htslib/hts_log.h>

#include "host/bytes/byte_source.hpp"
#include "host/reads/bam_layout.hpp"
#include "host/system/libraries.hpp"

namespace spriss {
namespace {

// A CIGAR of more than kMaxCigar operations does not fit its BAM field. It is stored in the tag CG:B:I, and
// the field holds a placeholder that soft-clips the whole read.
constexpr std::uint32_t kMaxCigar = 0xffff;
constexpr std::string_view kCigarTag = "CGBI";

template <class T>
std::string_view bytes_of(const T* items, std::size_t size = sizeof(T)) {
    return {reinterpret_cast<const char*>(items), size};
}

// Returns a REF_PATH without its URLs. Colons separate the entries, except for those within a URL and for
// "::", which stands for a literal colon.
std::string local_entries(std::string_view path) {
    std::string local;
    while (!path.empty()) {
        std::size_t end = 0;
        bool is_url = false;
        for (; end < path.size(); ++end) {
            const std::string_view rest = path.substr(end);
            if (rest[0] != ':') continue;
            if (rest.starts_with("://") || rest.starts_with(":://")) is_url = true;
            if (rest.starts_with("::")) {
                ++end;
            } else if (!is_url || rest.size() < 2 ||
                       !(rest.starts_with("://") || (rest[1] >= '0' && rest[1] <= '9'))) {
                break;
            }
        }
        if (!is_url && end > 0) local.append(path.substr(0, end)) += ':';
        path.remove_prefix(std::min(path.size(), end + 1));
    }
    return local;
}

}  // namespace

const bool kHasHtslib = true;

void keep_htslib_quiet_and_offline() {
    static std::once_flag once;
    std::call_once(once, [] {
        hts_set_log_level(HTS_LOG_OFF);
        // If REF_PATH is empty, htslib downloads CRAM references from a default server. So it always gets at
        // least one local entry.
        const char* given = secure_getenv("REF_PATH");
        const std::string path = local_entries(given != nullptr ? given : "") + "/dev/null/%s";
        setenv("REF_PATH", path.c_str(), 1);  // NOLINT(concurrency-mt-unsafe)
    });
}

HtsRecord::HtsRecord() {
    if (!record_) throw std::bad_alloc();
}

void HtsRecord::assign(std::string_view bytes) {
    const auto fields = load<BamFields>(bytes.data());
    const std::string_view name = bytes.substr(sizeof fields, fields.name_bytes - 1U);
    const std::string_view rest = bytes.substr(sizeof fields + fields.name_bytes);
    // The name is padded, so that the CIGAR is aligned.
    const std::size_t name_room = divide_up(fields.name_bytes, 4) * 4;
    data_.assign(name.begin(), name.end());
    data_.resize(name_room);
    data_.insert(data_.end(), rest.begin(), rest.end());
    bam_set_mempolicy(get(), BAM_USER_OWNS_DATA);
    record_->data = c_bytes<std::uint8_t>(data_.data());
    record_->l_data = static_cast<int>(data_.size());
    record_->m_data = static_cast<std::uint32_t>(data_.size());
    record_->core = {.pos = fields.position,
                     .tid = fields.reference,
                     .bin = fields.bin,
                     .qual = fields.mapping_quality,
                     .l_extranul = static_cast<std::uint8_t>(name_room - fields.name_bytes),
                     .flag = fields.flags,
                     .l_qname = static_cast<std::uint16_t>(name_room),
                     .n_cigar = fields.cigar_operations,
                     .l_qseq = static_cast<std::int32_t>(fields.bases),
                     .mtid = fields.mate_reference,
                     .mpos = fields.mate_position,
                     .isize = fields.template_length};
    if (fields.cigar_operations == 2 && bytes.size() == fields.end()) restore_long_cigar();
}

void HtsRecord::restore_long_cigar() {
    const std::uint8_t* value = bam_aux_get(get(), "CG");
    if (value == nullptr || bytes_of(value - 2, kCigarTag.size()) != kCigarTag) return;
    const std::uint32_t operations = bam_auxB_len(value);
    const auto tag = data_.begin() + (value - 2 - record_->data);
    const std::vector<char> cigar(tag + 8, tag + 8 + 4 * std::ptrdiff_t{operations});
    data_.erase(tag, tag + 8 + std::ssize(cigar));
    const auto clipping = data_.begin() + record_->core.l_qname;
    data_.insert(data_.erase(clipping, clipping + 8), cigar.begin(), cigar.end());
    record_->core.n_cigar = operations;
    record_->l_data = static_cast<int>(data_.size());
}

void HtsRecord::append_bam(std::string& out) const {
    const bam1_core_t& core = record_->core;
    const std::string_view data = bytes_of(record_->data, static_cast<std::size_t>(record_->l_data));
    const std::string_view cigar = data.substr(core.l_qname, 4 * std::size_t{core.n_cigar});
    const bool is_long = core.n_cigar > kMaxCigar;
    const BamFields fields{.reference = core.tid,
                           .position = static_cast<std::int32_t>(core.pos),
                           .name_bytes = static_cast<std::uint8_t>(core.l_qname - core.l_extranul),
                           .mapping_quality = core.qual,
                           .bin = core.bin,
                           .cigar_operations = static_cast<std::uint16_t>(is_long ? 2 : core.n_cigar),
                           .flags = core.flag,
                           .bases = static_cast<std::uint32_t>(core.l_qseq),
                           .mate_reference = core.mtid,
                           .mate_position = static_cast<std::int32_t>(core.mpos),
                           .template_length = static_cast<std::int32_t>(core.isize)};
    const std::size_t start = out.size();
    out.append(bytes_of(&fields)).append(data.substr(0, fields.name_bytes));
    if (is_long) {
        const auto span = static_cast<std::uint32_t>(bam_endpos(get()) - core.pos);
        const std::array clipping{bam_cigar_gen(fields.bases, BAM_CSOFT_CLIP),
                                  bam_cigar_gen(span, BAM_CREF_SKIP)};
        out.append(bytes_of(&clipping)).append(data.substr(core.l_qname + cigar.size()));
        out.append(kCigarTag).append(bytes_of(&core.n_cigar)).append(cigar);
    } else {
        out += data.substr(core.l_qname);
    }
    store(&out[start], static_cast<std::uint32_t>(out.size() - start - sizeof fields.size));
}

}  // namespace spriss
