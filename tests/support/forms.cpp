#include "support/forms.hpp"

#include <array>

#include <libdeflate.h>

#include "host/bytes/bgzf.hpp"
#include "host/reads/bam_layout.hpp"

namespace spriss::test {
namespace {

std::string little_endian(std::size_t value, std::size_t bytes) {
    std::string text;
    for (std::size_t i = 0; i < bytes; ++i) text += static_cast<char>(value >> 8 * i);
    return text;
}

}  // namespace

char any_of(Random& random, std::string_view letters) { return letters[random() % letters.size()]; }

Form random_form(Random& random) {
    return {random() % 3 != 0, random() % 2 == 0 ? 1 + random() % 70 : 1000,
            std::array{"\n", "\n", "\r\n", "\r"}[random() % 4], random() % 3 == 0};
}

std::string render(const std::string& read, const Form& form, Random& random) {
    std::string text;
    const auto line = [&](const std::string& content) {
        text += content + (form.untidy && random() % 3 == 0 ? " \t" : "") + form.line_end;
        if (form.untidy && random() % 4 == 0) text += form.line_end;
    };
    const auto wrapped = [&](const std::string& content) {
        for (std::size_t at = 0; at == 0 || at < content.size(); at += form.width)
            line(content.substr(at, form.width));
    };
    std::string sequence;
    std::string quality;
    for (const char base : read) {
        const std::string same = base == 'T' ? "TtUu" : std::string{base, static_cast<char>(base | 0x20)};
        sequence += any_of(random, base == 'N' ? "NnRY-.*" : same);
        // Qualities that look like headers, separators and bases, to mislead the guess at a record's start.
        quality += any_of(random, "@@++ACGT!~");
    }
    line((form.fastq ? "@" : ">") + std::string(random() % 3, any_of(random, "@+>A x")));
    wrapped(sequence);
    if (form.fastq) {
        line(random() % 4 == 0 ? "+some header" : "+");
        wrapped(quality);
    }
    return text;
}

std::string gzip_member(const std::string& text, bool bgzf) {
    const std::unique_ptr<libdeflate_compressor, decltype(&libdeflate_free_compressor)> compressor(
        libdeflate_alloc_compressor(1), libdeflate_free_compressor);
    std::string member(text.size() + 1000, '\0');
    member.resize(
        libdeflate_gzip_compress(compressor.get(), text.data(), text.size(), member.data(), member.size()));
    if (!bgzf) return member.replace(3, 1, "\x08").insert(10, "a name\0", 7);
    member.replace(0, 10, kBgzfEnd.substr(0, 18));
    store(&member[16], static_cast<std::uint16_t>(member.size() - 1));
    return member;
}

std::string gzip(const std::string& text, bool bgzf, Random& random) {
    std::string bytes;
    for (std::size_t at = 0, size = 0; at == 0 || at < text.size();
         at += std::max<std::size_t>(size, text.empty() ? 1 : 0)) {
        size = random() % 8 == 0 ? 0 : random() % 900;
        bytes += gzip_member(text.substr(at, size), bgzf);
    }
    return bgzf ? bytes.append(kBgzfEnd) : bytes;
}

std::string bam_record(std::string read, unsigned flags, const std::string& tags, Random& random) {
    const std::string name = "r" + random_bases(random, random() % 9) + '\0';
    const std::size_t operations = random() % 3;
    std::string record = little_endian(0, 8) + little_endian(name.size(), 4) + little_endian(operations, 2) +
                         little_endian(flags, 2) + little_endian(read.size(), 4) + std::string(12, '\0') +
                         name + std::string(4 * operations, '\x10');
    const bool reversed = (flags & 16) != 0;
    if (reversed) std::ranges::reverse(read);
    const std::string_view codes = reversed ? "=TG.C...A......N" : "=AC.G...T......N";
    for (std::size_t i = 0; i < read.size(); i += 2)
        record +=
            static_cast<char>(16 * codes.find(read[i]) + (i + 1 < read.size() ? codes.find(read[i + 1]) : 0));
    record += std::string(read.size(), '\x20') + tags;
    return little_endian(record.size(), 4) + record;
}

std::string to_bam(const Reads& reads, bool decoys, Random& random) {
    std::string decoy;
    for (int i = 0; decoys && i < 4; ++i) decoy += bam_record(random_bases(random, 70), 0, "", random);
    const std::size_t references = random() % 3;
    std::string bytes =
        std::string(kBamMagic) + little_endian(decoy.size(), 4) + decoy + little_endian(references, 4);
    for (std::size_t i = 0; i < references; ++i)
        bytes += little_endian(2, 4) + "c" + '\0' + little_endian(99, 4);
    for (const std::string& read : reads) {
        if (random() % 4 == 0) bytes += bam_record(read, random() % 2 == 0 ? 256 : 2048, "", random);
        bytes += bam_record(read, random() % 2 == 0 ? 16 : 4, random() % 4 == 0 ? decoy : "", random);
    }
    return bytes;
}

}  // namespace spriss::test
