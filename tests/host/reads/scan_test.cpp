// Properties of the reader: random reads in random forms, cut into random chunks.
#include <mutex>
#include <set>

#include <gtest/gtest.h>

#include "host/bytes/bgzf.hpp"
#include "host/bytes/unwrap.hpp"
#include "host/reads/bam_parser.hpp"
#include "host/reads/record_stream.hpp"
#include "host/reads/scan.hpp"
#include "support/forms.hpp"
#include "support/support.hpp"

namespace spriss::test {
namespace {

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

unsigned any_k(Random& random) {
    return static_cast<unsigned>(1 + random() % (random() % 4 == 0 ? 256 : 64));
}

TEST(Scan, AnyFormInAnyChunksGivesTheSameReads) {
    for_all_seeds([](Random& random) {
        const unsigned k = any_k(random);
        const Reads reads = awkward_reads(random, random() % 30, k);
        const Form form = random_form(random);
        std::string text;
        for (const std::string& read : reads) text += render(read, form, random);
        if (!text.empty() && random() % 2 == 0) text.resize(text.size() - form.line_end.size());
        return holds_these(scan_bytes(encode(text, random), k, random), reads, k);
    });
}

// Headers and comments here are long and look like sequence, to mislead a chunk that begins inside one.
TEST(Scan, ChromosomesAreJoinedAcrossChunks) {
    for_all_seeds([](Random& random) {
        const unsigned k = any_k(random);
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

TEST(Bam, AnyChunksGiveTheSameReads) {
    for_all_seeds([](Random& random) {
        const unsigned k = any_k(random);
        const Reads reads = awkward_reads(random, random() % 30, k);
        const std::string bytes = to_bam(reads, true, random);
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
            scan_bytes(to_bam(awkward_reads(random, before), true, random) + last, 5, random).error;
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
