#include "host/reads/reference.hpp"

#include <algorithm>
#include <array>
#include <cctype>
#include <cstdlib>
#include <filesystem>

#include <fmt/format.h>
#include <htslib/faidx.h>
#include <htslib/hts.h>

#include "host/bytes/input_file.hpp"
#include "host/reads/htslib/hts_record.hpp"
#include "spriss/error.hpp"

namespace spriss {

void Reference::open() {
    const std::scoped_lock lock(mutex_);
    if (index_) return;
    keep_htslib_quiet_and_offline();
    const Input checked(path_);
    // An absolute path cannot be taken for a URL.
    faidx_t* index = fai_load(std::filesystem::absolute(path_).c_str());
    if (index == nullptr) {
        throw Error(path_ +
                    ": cannot be used as a reference. It must be FASTA, plain or BGZF, with a .fai "
                    "index or in a folder where one can be written");
    }
    index_ = {index, fai_destroy};
}

bool Reference::has(const std::string& name) {
    open();
    return faidx_has_seq(index_.get(), name.c_str()) != 0;
}

void Reference::check(const BamHeader::Sequence& sequence, std::string_view md5) {
    const std::scoped_lock lock(mutex_);
    const auto refuse = [&](const std::string& cause) {
        throw InputFault(
            fmt::format("{} is not the reference that these reads were aligned to: {}. Give the right one "
                        "with --reference",
                        path_, cause));
    };
    if (!has(sequence.name)) refuse(fmt::format("it has no sequence '{}'", sequence.name));
    if (const auto length = static_cast<std::uint32_t>(faidx_seq_len(index_.get(), sequence.name.c_str()));
        length != sequence.length)
        refuse(fmt::format("its '{}' has {} bases, not {}", sequence.name, length, sequence.length));
    if (md5.empty()) return;
    std::string& own = checksums_[sequence.name];
    if (own.empty()) own = checksum(sequence);
    if (!std::ranges::equal(md5, own, {}, [](unsigned char digit) { return std::tolower(digit); }))
        refuse(fmt::format("its '{}' has the MD5 {}, not {}", sequence.name, own, md5));
}

std::string Reference::fetch(const std::string& name, std::int64_t start, std::int64_t length) {
    const std::scoped_lock lock(mutex_);
    // htslib would move a start that lies outside the sequence into it.
    if (!has(name) || length < 1 || start < 0 || start >= faidx_seq_len(index_.get(), name.c_str()))
        return {};
    hts_pos_t size = 0;
    const std::unique_ptr<char, decltype(&std::free)> letters(
        faidx_fetch_seq64(index_.get(), name.c_str(), start, start + length - 1, &size), std::free);
    if (!letters)
        throw Error(
            fmt::format("{}: cannot read '{}'. If the file has changed, delete its .fai index", path_, name));
    std::string bases(letters.get(), static_cast<std::size_t>(size));
    for (char& base : bases) base = base >= 'a' && base <= 'z' ? static_cast<char>(base - ('a' - 'A')) : base;
    return bases;
}

std::string Reference::checksum(const BamHeader::Sequence& sequence) {
    constexpr std::int64_t kStep = kMiB;
    const std::unique_ptr<hts_md5_context, decltype(&hts_md5_destroy)> context(hts_md5_init(),
                                                                               hts_md5_destroy);
    if (!context) throw std::bad_alloc();
    for (std::int64_t start = 0; start < sequence.length; start += kStep) {
        const std::string bases = fetch(sequence.name, start, kStep);
        hts_md5_update(context.get(), bases.data(), bases.size());
    }
    std::array<unsigned char, 16> digest{};
    std::array<char, 33> digits{};
    hts_md5_final(digest.data(), context.get());
    hts_md5_hex(digits.data(), digest.data());
    return digits.data();
}

ReferenceUse::ReferenceUse(Reference& reference, const BamHeader& header)
    : reference_(reference), header_(header), checked_(header.sequences.size()) {
    std::map<std::string_view, std::string_view> by_name;
    for (const std::string_view line : header.lines()) {
        if (line.starts_with("@SQ")) by_name[header_field(line, "SN")] = header_field(line, "M5");
    }
    for (const BamHeader::Sequence& sequence : header.sequences)
        checksums_.emplace_back(by_name[sequence.name]);
}

bool ReferenceUse::check(std::size_t sequence) {
    if (!checked_[sequence]) reference_.check(header_.sequences[sequence], checksums_[sequence]);
    checked_[sequence] = true;
    return !checksums_[sequence].empty();
}

void ReferenceUse::spell_out(std::string_view record, std::span<char> bases) {
    HtsRecord aligned;
    aligned.assign(record);
    const bam1_core_t& core = aligned.get()->core;
    if (const auto sequence = static_cast<std::size_t>(core.tid); sequence < checked_.size()) {
        check(sequence);
        std::int64_t position = core.pos;
        std::span<char> rest = bases;
        for (const std::uint32_t step : std::span(bam_get_cigar(aligned.get()), core.n_cigar)) {
            const bool on_read = (bam_cigar_type(bam_cigar_op(step)) & 1) != 0;
            const bool on_reference = (bam_cigar_type(bam_cigar_op(step)) & 2) != 0;
            const std::size_t taken = on_read ? std::min<std::size_t>(bam_cigar_oplen(step), rest.size()) : 0;
            if (on_reference) {
                const std::string under = reference_.fetch(header_.sequences[sequence].name, position,
                                                           static_cast<std::int64_t>(taken));
                // Reference letters go through BAM's 4-bit code, so they come out as if BAM had stored them.
                for (std::size_t i = 0; i < under.size(); ++i) {
                    if (rest[i] == '=')
                        rest[i] = seq_nt16_str[seq_nt16_table[static_cast<std::uint8_t>(
                            under[i] == 'U' ? 'T' : under[i])]];
                }
                position += bam_cigar_oplen(step);
            }
            rest = rest.subspan(taken);
        }
    }
    if (std::ranges::count(bases, '=') > 0)
        throw InputFault(
            "a base is '=' where the read is not aligned, so it stands for nothing. Repair or remove the "
            "record");
}

}  // namespace spriss
