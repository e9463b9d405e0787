// Properties of the reader: random reads in random forms, cut into random chunks.
#include <array>
#include <mutex>
#include <set>

#include <gtest/gtest.h>
#include <libdeflate.h>

#include "host/bytes/bgzf.hpp"
#include "host/bytes/unwrap.hpp"
#include "host/reads/bam_parser.hpp"
#include "host/reads/record_stream.hpp"
#include "host/reads/scan.hpp"
#include "support/properties.hpp"
#include "support/support.hpp"

namespace spriss::test {
namespace {

char any_of(Random& random, std::string_view letters) { return letters[random() % letters.size()]; }

struct Form {
    bool fastq;
    std::size_t width;
    std::string line_end;
    bool untidy;
};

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
        // Qualities that look like titles, separators and bases, to mislead the guess at a record's start.
        quality += any_of(random, "@@++ACGT!~");
    }
    line((form.fastq ? "@" : ">") + std::string(random() % 3, any_of(random, "@+>A x")));
    wrapped(sequence);
    if (form.fastq) {
        line(random() % 4 == 0 ? "+some title" : "+");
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

std::string encode(std::string text, Random& random) {
    if (random() % 8 == 0) {
        std::string wide = "\xff\xfe";
        for (const char c : text) wide += {c, '\0'};
        text = wide;
    } else if (random() % 8 == 0) {
        text.insert(0, "\xef\xbb\xbf");
    }
    return random() % 2 == 0 ? text : gzip(text, random() % 2 == 0, random);
}

struct Scanned {
    std::map<std::uint64_t, std::vector<std::string>> kmers;  // by unit, sorted
    Statistics dataset;
    std::string error;
};

Scanned scan_bytes(const std::string& bytes, unsigned k, Random& random) {
    const TempFile file(bytes);
    const AnyVectorTarget target(random);
    Workspace workspace(with_threads(1 + static_cast<unsigned>(random() % 3)));
    ScanSettings settings;
    settings.parse = {.k = k, .chunk_bytes = 1 + random() % (std::size_t{8} << random() % 9)};
    Scanned scanned;
    std::mutex mutex;
    const auto consume = [&](const ReadBlock& block, const ScanProgress&) {
        const std::scoped_lock lock(mutex);
        for (std::size_t i = 0; i < block.reads.size(); ++i) {
            std::string read(block.reads[i].sequence, block.reads[i].length);
            for (char& letter : read)
                letter =
                    "ACGTTACGTTN"[std::min<std::size_t>(10, std::string_view("ACGTUacgtu").find(letter))];
            for (const std::string& kmer : naive_kmers(read, {k, false}))
                scanned.kmers[block.first_unit + i].push_back(kmer);
        }
    };
    const Input input(file.path());
    scanned.error =
        error_of([&] { scanned.dataset = scan({&input, 1}, settings, workspace, consume).dataset; });
    for (auto& unit : scanned.kmers) std::ranges::sort(unit.second);
    return scanned;
}

bool holds_these(const Scanned& found, const Reads& reads, unsigned k) {
    Scanned expected;
    for (std::size_t i = 0; i < reads.size(); ++i) {
        std::vector<std::string> kmers = naive_kmers(reads[i], {k, false});
        std::ranges::sort(kmers);
        expected.dataset += {1, kmers.size(), kmers.size()};
        if (!kmers.empty()) expected.kmers[i] = kmers;
    }
    EXPECT_EQ(found.error, "");
    return found.kmers == expected.kmers && found.dataset.reads == reads.size() &&
           found.dataset.kmers == expected.dataset.kmers &&
           found.dataset.max_kmers_per_read == expected.dataset.max_kmers_per_read;
}

TEST(Scan, AnyFormInAnyChunksGivesTheSameReads) {
    for_all_seeds([](Random& random) {
        const auto k = static_cast<unsigned>(1 + random() % 64);
        const Reads reads = awkward_reads(random, random() % 30);
        const Form form = random_form(random);
        std::string text;
        for (const std::string& read : reads) text += render(read, form, random);
        if (!text.empty() && random() % 2 == 0) text.resize(text.size() - form.line_end.size());
        return holds_these(scan_bytes(encode(text, random), k, random), reads, k);
    });
}

// Titles and comments here are long and look like sequence, to mislead a chunk that begins inside one.
TEST(Scan, ChromosomesAreJoinedAcrossChunks) {
    for_all_seeds([](Random& random) {
        const auto k = static_cast<unsigned>(1 + random() % 64);
        const std::size_t width = random() % 2 == 0 ? 1 + random() % 70 : 5000;
        Reads reads(1 + random() % 3);
        std::string text;
        for (std::string& read : reads) {
            for (const std::string& part : awkward_reads(random, random() % 20)) read += part;
            text += ">" + random_bases(random, random() % 300) + "\n";
            for (std::size_t at = 0; at < read.size(); at += width) {
                text += read.substr(at, width) + "\n";
                if (random() % 50 == 0) text += ";" + random_bases(random, random() % 300) + "\n";
            }
        }
        return holds_these(scan_bytes(text, k, random), reads, k);
    });
}

TEST(Scan, AChromosomeIsNotLeftToTheSerialStep) {
    Random random(1);
    const std::string genome = random_bases(random, 100'000);
    for (const std::size_t width : {std::size_t{60}, genome.size()}) {
        std::string text = ">\n";
        for (std::size_t at = 0; at < genome.size(); at += width) text += genome.substr(at, width) + "\n";
        const TempFile file(text);
        const Input input(file.path());
        InputReader reader(input, nullptr);
        RecordStream stream(reader, {.chunk_bytes = 2000}, {.k = 31, .chunk_bytes = 2000}, 0);
        std::uint64_t parallel = 0;
        for (ParsedChunk item; stream.claim(item); parallel += item.body.statistics.kmers) {
            stream.parse(item);
            stream.stitch(item);
        }
        EXPECT_GT(parallel, 90'000U);
    }
}

std::string little_endian(std::size_t value, std::size_t bytes) {
    std::string text;
    for (std::size_t i = 0; i < bytes; ++i) text += static_cast<char>(value >> 8 * i);
    return text;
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

// The header and some tags hold whole records, to mislead the guess.
std::string to_bam(const Reads& reads, Random& random) {
    std::string decoy;
    for (int i = 0; i < 4; ++i) decoy += bam_record(random_bases(random, 70), 0, "", random);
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

TEST(Bam, AnyChunksGiveTheSameReads) {
    for_all_seeds([](Random& random) {
        const auto k = static_cast<unsigned>(1 + random() % 64);
        const Reads reads = awkward_reads(random, random() % 30);
        const std::string bytes = to_bam(reads, random);
        return holds_these(scan_bytes(random() % 2 == 0 ? bytes : gzip(bytes, true, random), k, random),
                           reads, k);
    });
}

TEST(Bam, ACutOrInconsistentRecordIsRefused) {
    for_all_seeds([](Random& random) {
        const std::size_t before = random() % 20;
        std::string last = bam_record(random_bases(random, 50), 4, "tags", random);
        const bool cut = random() % 2 == 0;
        if (cut) last.resize(1 + random() % (last.size() - 1));
        if (!cut) last[21] = 1;  // 256 more bases than it has room for
        const std::string error =
            scan_bytes(to_bam(awkward_reads(random, before), random) + last, 5, random).error;
        return error.find(cut ? "truncated"
                              : "record " + std::to_string(before + 1) + ": the BAM record is corrupt") !=
               std::string::npos;
    });
}

TEST(Scan, ACutOrSpoiledRecordIsNamedWhateverTheChunks) {
    for_all_seeds([](Random& random) {
        Form form = random_form(random);
        form.fastq = true;
        form.untidy = false;
        const std::size_t before = random() % 20;
        std::string text;
        for (const std::string& read : awkward_reads(random, before)) text += render(read, form, random);
        std::string last = render(random_bases(random, 1 + random() % 99), form, random);
        last.resize(last.size() - form.line_end.size());
        if (random() % 2 == 0) {
            last.resize(1 + random() % (last.size() - 1));
        } else {
            last.back() = any_of(random, "\x01\x7f\xc3");
            last += form.line_end + render("ACGT", form, random);
        }
        const std::string error = scan_bytes(encode(text + last, random), 5, random).error;
        return error.find(": record " + std::to_string(before + 1) + ": ") != std::string::npos;
    });
}

TEST(Scan, BgzfThatIsCutInsideABlockOrALineIsRefused) {
    for_all_seeds([](Random& random) {
        std::string bytes;
        std::set<std::size_t> whole;
        for (const std::string& read : awkward_reads(random, 3)) {
            bytes += gzip_member(">\nA" + read, true);
            whole.insert((bytes += gzip_member("\n", true)).size());
        }
        bytes += kBgzfEnd;
        const std::size_t size = 2 + random() % (bytes.size() - 2);
        const std::string error = scan_bytes(bytes.substr(0, size), 5, random).error;
        return whole.contains(size) ? error.empty() : error.find("truncated") != std::string::npos;
    });
}

TEST(Unwrap, GzipArrivingAFewBytesAtATime) {
    for_all_seeds([](Random& random) {
        const std::string text = random_bases(random, random() % 3000);
        return read_text(*unwrap(stream_of(
                   std::make_unique<MemorySource>(encode(text, random), 1 + random() % 20)))) == text;
    });
}

}  // namespace
}  // namespace spriss::test
