#include "host/formats/kff.hpp"

#include <algorithm>
#include <bit>

#include <fmt/format.h>

namespace spriss {
namespace {

using namespace std::string_view_literals;

constexpr std::uint64_t kOurEncoding = 0x1b;
constexpr std::size_t kMaxMetadataBytes = kMiB;
constexpr std::size_t kMaxVariables = 1024;
constexpr std::size_t kMaxNameBytes = 256;
constexpr std::size_t kSectionHeadBytes = 9;

void append_number(std::string& out, std::uint64_t value, std::size_t bytes = 8) {
    std::array<char, 8> number{};
    write_number(number.data(), value, bytes);
    out.append(number.data(), bytes);
}

std::uint64_t number_of(std::string_view bytes) {
    std::uint64_t value = 0;
    for (const char byte : bytes) value = value << 8 | static_cast<std::uint8_t>(byte);
    return value;
}

using Variables = std::vector<std::pair<std::string_view, std::uint64_t>>;

std::string variable_section(const Variables& variables) {
    std::string out = "v";
    append_number(out, variables.size());
    for (const auto& [name, value] : variables) append_number(out.append(name) += '\0', value);
    return out;
}

[[noreturn]] void unsupported(std::string_view what) {
    throw InputFault(
        fmt::format("this KFF file has {}, which spriss does not read. It reads its own and KMC's", what));
}

[[noreturn]] void damaged(std::string_view what) {
    throw InputFault(fmt::format("the KFF file is damaged: {}", what));
}

class KffFile final : public RecordFile {
public:
    explicit KffFile(const std::string& path) : file_(path) {
        constexpr std::size_t kMostSections = 4096;
        InputReader walker(file_.input(), nullptr);
        walker.will_jump();
        const std::unique_ptr<Stream> stream = walker.stream();
        KffReader reader(*stream);
        const auto seek = [&](std::uint64_t offset) {
            walker.seek(offset);
            stream->forget();
        };
        while (const std::optional<Section> section = reader.pass_section(seek)) {
            require_order(sections_.size() < kMostSections);
            sections_.push_back(*section);
        }
        header_ = reader.header();
    }

    [[nodiscard]] const Input& input() const override { return file_.input(); }

    void read(const Section& section, RowPlace& place, std::uint64_t count, std::string& bytes,
              HeldFile::Pace pace) const override {
        const std::size_t size = section.layout.record_bytes();
        bytes.resize(std::max(bytes.size(), count * size + kKffSlack));
        file_.read(section.offset + place.row * size, std::span(bytes).first(count * size), pace);
        place.row += count;
    }

private:
    HeldFile file_;
};

}  // namespace

std::unique_ptr<RecordFile> open_kff(const std::string& path) { return std::make_unique<KffFile>(path); }

KffWriter::KffWriter(KmerShape shape, std::string_view metadata, std::uint64_t rows, std::uint64_t largest)
    : k_(shape.k),
      rows_(rows),
      count_bytes_(divide_up(
          static_cast<unsigned>(std::bit_width(std::clamp<std::uint64_t>(largest, 1, kMaxKffCount))), 8)),
      header_("KFF\x01\x00\x1b\x01"sv) {
    append_number(header_, shape.canonical ? 1 : 0, 1);
    append_number(header_, metadata.size(), 4);
    header_.append(metadata).append(shape_section()) += 'r';
    append_number(header_, rows);
}

std::string KffWriter::shape_section() const {
    return variable_section({{"k", k_}, {"max", 1}, {"data_size", count_bytes_}, {"ordered", 1}});
}

std::string KffWriter::footer(std::uint64_t min_count, std::uint64_t max_count) const {
    const std::uint64_t records_at = header_.size() - kSectionHeadBytes;
    const std::uint64_t index_at = header_.size() + rows_ * record_bytes();
    // The index section is its head, two entries, and the offset of the next index. An entry's offset is
    // relative to the end of the index, so both are negative.
    const std::uint64_t index_end = index_at + kSectionHeadBytes + 2 * kSectionHeadBytes + 8;
    std::string out = "i";
    append_number(out, 2);
    append_number(out += 'v', records_at - shape_section().size() - index_end);
    append_number(out += 'r', records_at - index_end);
    append_number(out, 0);
    Variables variables{{"first_index", index_at}};
    if (min_count > 1) variables.emplace_back("min_count", std::min(min_count, kMaxKffCount));
    if (max_count > 0) variables.emplace_back("max_count", std::min(max_count, kMaxKffCount));
    variables.emplace_back("footer_size", 0);
    variables.back().second = variable_section(variables).size();
    return out + variable_section(variables) + "KFF";
}

KffReader::KffReader(Stream& stream) : stream_(stream) {
    if (!stream.peek(3).starts_with("KFF")) throw InputFault("it is not a KFF file");
    take(3);
    const std::uint64_t version = take_number(2);
    if (version >> 8 != 1) unsupported(fmt::format("version {}.{}", version >> 8, version & 0xff));
    const std::uint64_t encoding = take_number(1);
    use_encoding(encoding);
    our_code_ = encoding == kOurEncoding;
    unique_ = take_number(1) != 0;
    shape_.canonical = take_number(1) != 0;
    const std::uint64_t size = take_number(4);
    if (size > kMaxMetadataBytes)
        unsupported(fmt::format("metadata of more than {}", format_size(kMaxMetadataBytes)));
    metadata_ = take(size);
    skip_to_records();
    if (shape_.k == 0) begin_records();
}

FileHeader KffReader::header() const {
    return {shape_, variable("data_size").value_or(8), variable("min_count"), variable("max_count"),
            metadata_};
}

std::optional<std::uint64_t> KffReader::variable(const std::string& name) const {
    const auto found = variables_.find(name);
    return found == variables_.end() ? std::nullopt : std::optional(found->second);
}

std::string_view KffReader::take(std::size_t size) {
    const std::string_view bytes = stream_.peek(size);
    if (bytes.size() < size) throw InputFault("the KFF file is truncated. Copy or compute it again");
    stream_.skip(size);
    offset_ += size;
    return bytes.substr(0, size);
}

std::uint64_t KffReader::take_number(std::size_t size) { return number_of(take(size)); }

// `encoding` holds the 2-bit codes of A, C, G and T, from its highest bits to its lowest.
void KffReader::use_encoding(std::uint64_t encoding) {
    std::array<unsigned, 4> base_of{};
    unsigned seen = 0;
    for (unsigned base = 0; base < 4; ++base) {
        const auto code = static_cast<unsigned>(encoding >> (6 - 2 * base) & 3);
        base_of[code] = base;
        seen |= 1U << code;
    }
    if (seen != 15) damaged("two bases have the same code");
    for (unsigned byte = 0; byte < recode_.size(); ++byte) {
        for (unsigned shift = 0; shift < 8; shift += 2)
            recode_[byte] |= static_cast<std::uint8_t>(base_of[byte >> shift & 3] << shift);
    }
}

void KffReader::read_variables() {
    for (std::uint64_t left = take_number(8); left > 0; --left) {
        if (variables_.size() + left > kMaxVariables || left > kMaxVariables) {
            unsupported(fmt::format("more than {} variables", kMaxVariables));
        }
        std::string name;
        for (char letter = take(1)[0]; letter != '\0'; letter = take(1)[0]) {
            name += letter;
            if (name.size() > kMaxNameBytes) damaged("a variable's name does not end");
        }
        variables_[name] = take_number(8);
    }
}

void KffReader::begin_records() {
    const auto required = [&](const std::string& name) {
        const std::optional<std::uint64_t> value = variable(name);
        if (!value) damaged(fmt::format("it does not state {}", name));
        return *value;
    };
    const std::uint64_t k = required("k");
    if (k < 1 || k > detail::kMaxK) unsupported(fmt::format("k = {}", k));
    if (shape_.k != 0 && k != shape_.k) unsupported("more than one k");
    shape_.k = static_cast<unsigned>(k);
    if (required("max") != 1) unsupported("several k-mers in a record (max > 1)");
    const std::uint64_t count_bytes = required("data_size");
    if (count_bytes > 8) unsupported(fmt::format("counts of {} bytes", count_bytes));
    layout_ = {shape_.k, count_bytes};
    kmer_ = OwnedKmer(shape_.k);
}

void KffReader::skip_to_records() {
    while (records_left_ == 0 && !ended_) {
        const char type = take(1)[0];
        if (type == 'v') {
            read_variables();
        } else if (type == 'r') {
            begin_records();
            records_left_ = take_number(8);
        } else if (type == 'i') {
            for (std::uint64_t left = take_number(8); left > 0; --left) take(9);
            take(8);
        } else if (type == 'K' && take(2) == "FF") {
            if (!stream_.peek(1).empty()) damaged("data follows its end");
            ended_ = true;
        } else if (type == 'm') {
            unsupported("minimizer sections");
        } else {
            damaged("a section has an unknown type");
        }
    }
}

std::optional<Counted> KffReader::next() {
    skip_to_records();
    if (ended_) return std::nullopt;
    --records_left_;
    const bool in_place = our_code_ && stream_.peek(1).size() >= record_.size();
    const char* record = take(layout_.record_bytes()).data();
    if (!in_place) {
        std::copy_n(record, layout_.record_bytes(), record_.begin());
        for (char& byte : std::span(record_).first(layout_.kmer_bytes()))
            byte = static_cast<char>(recode_[static_cast<std::uint8_t>(byte)]);
        record = record_.data();
    }
    layout_.read_kmer(record, kmer_.data());
    return Counted{kmer_, layout_.count_of(record)};
}

std::optional<Section> KffReader::pass_section(const std::function<void(std::uint64_t)>& seek) {
    constexpr std::uint64_t kBeyondAnyFile = std::uint64_t{1} << 48;
    skip_to_records();
    if (ended_) return std::nullopt;
    require_order(unique_ && our_code_ && variable("ordered") == 1U);
    const Section section{offset_, std::exchange(records_left_, 0), layout_};
    offset_ += std::min(section.rows, kBeyondAnyFile) * layout_.record_bytes();
    seek(offset_);
    return section;
}

}  // namespace spriss
