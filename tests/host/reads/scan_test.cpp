// Properties of the reader: random reads in random forms, cut into random chunks. CTest fixes the seed.
#include <array>
#include <mutex>

#include <gtest/gtest.h>
#include <libdeflate.h>
#include <rapidcheck.h>

#include "host/bytes/bgzf.hpp"
#include "host/bytes/unwrap.hpp"
#include "host/cpu/cpu_engine.hpp"
#include "host/reads/scan.hpp"
#include "support/support.hpp"

namespace spriss::test {
namespace {

using Random = std::mt19937_64;

void for_all_seeds(const std::function<bool(Random&)>& holds) {
    EXPECT_TRUE(rc::check([&] {
        Random random(
            *rc::gen::noShrink(rc::gen::resize(rc::kNominalSize, rc::gen::arbitrary<std::uint64_t>())));
        return holds(random);
    }));
}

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

// Taken before any test narrows the choice.
const std::vector<std::string>& all_targets() {
    static const std::vector<std::string> kTargets = vector_targets();
    return kTargets;
}

struct Scanned {
    std::map<std::uint64_t, std::vector<std::string>> kmers;  // by unit, sorted
    Statistics dataset;
    std::string error;
};

Scanned scan_bytes(const std::string& bytes, unsigned k, Random& random) {
    const TempFile file(bytes);
    use_vector_target(all_targets()[random() % all_targets().size()]);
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
    use_vector_target("");
    return scanned;
}

TEST(Scan, AnyFormInAnyChunksGivesTheSameReads) {
    for_all_seeds([](Random& random) {
        const auto k = static_cast<unsigned>(1 + random() % 64);
        const Reads reads = awkward_reads(random, random() % 30);
        const Form form = random_form(random);
        std::string text;
        Scanned expected;
        for (std::size_t i = 0; i < reads.size(); ++i) {
            text += render(reads[i], form, random);
            std::vector<std::string> kmers = naive_kmers(reads[i], {k, false});
            std::ranges::sort(kmers);
            expected.dataset += {1, kmers.size(), kmers.size()};
            if (!kmers.empty()) expected.kmers[i] = kmers;
        }
        if (!text.empty() && random() % 2 == 0) text.resize(text.size() - form.line_end.size());
        const Scanned found = scan_bytes(encode(text, random), k, random);
        EXPECT_EQ(found.error, "");
        return found.kmers == expected.kmers && found.dataset.reads == reads.size() &&
               found.dataset.kmers == expected.dataset.kmers &&
               found.dataset.max_kmers_per_read == expected.dataset.max_kmers_per_read;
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

TEST(Scan, BgzfThatIsCutAnywhereIsRefused) {
    for_all_seeds([](Random& random) {
        std::string bytes;
        for (const std::string& read : awkward_reads(random, 3))
            bytes += gzip_member(">\n" + read + "\n", true);
        bytes += kBgzfEnd;
        return scan_bytes(bytes.substr(0, 2 + random() % (bytes.size() - 2)), 5, random)
                   .error.find("truncated") != std::string::npos;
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
