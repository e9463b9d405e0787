// Writes simulated Illumina reads of a community, or of one diploid genome, to stdout, as FASTQ.
#include <algorithm>
#include <array>
#include <cmath>
#include <cstdint>
#include <fstream>
#include <iostream>
#include <iterator>
#include <map>
#include <numeric>
#include <span>
#include <stdexcept>
#include <string>
#include <string_view>
#include <vector>

#include <fmt/compile.h>
#include <fmt/format.h>

namespace {

constexpr std::string_view kUsage = R"(usage: spriss-simulate [--NAME VALUE]... > reads.fastq
  --genomes FASTA   genomes to cut into pieces (default: random sequence)
  --pieces N        pieces in the community (default: all; 100 of random sequence)
  --piece-length N  bases in a piece (20000)
  --abundances FILE a number for each piece, which are then taken in order and not ranked
  --diploid N       in place of a community, a random diploid genome of N bases, a third of it repeats
  --reads N         reads (10000000)
  --length N        bases in an untrimmed read (100)
  --community N     picks the pieces and ranks them; abundance is 1/rank (0)
  --drift X         multiplies each abundance by e^u, u uniform in [-X, X] (0)
  --poly-g X        share of reads that are all G (0)
  --seed N          picks the reads and the drift (0)
)";

struct Flaws {
    double substitution_rate;
    double unknown_rate;
    double trimmed_share;
};

constexpr Flaws kCommunityFlaws{0.006, 0.0003, 0.2};
constexpr Flaws kDiploidFlaws{0.004, 0, 0};
constexpr std::string_view kBases = "ACGT";

struct Settings {
    std::map<std::string, std::string> paths{{"--genomes", ""}, {"--abundances", ""}};
    std::map<std::string, double> numbers{
        {"--pieces", 0}, {"--piece-length", 20000}, {"--reads", 1e7}, {"--length", 100}, {"--community", 0},
        {"--drift", 0},  {"--poly-g", 0},           {"--seed", 0},    {"--diploid", 0}};

    [[nodiscard]] std::size_t whole(const std::string& name) const {
        return static_cast<std::size_t>(numbers.at(name));
    }
};

// SplitMix64: <random>'s distributions differ between standard libraries, and the workload must not.
class Random {
public:
    explicit Random(std::uint64_t seed) : state_(seed) { state_ = next(); }

    std::uint64_t next() {
        std::uint64_t value = state_ += 0x9e3779b97f4a7c15;
        value = (value ^ (value >> 30)) * 0xbf58476d1ce4e5b9;
        value = (value ^ (value >> 27)) * 0x94d049bb133111eb;
        return value ^ (value >> 31);
    }
    double uniform() { return static_cast<double>(next() >> 11) * 0x1p-53; }
    std::size_t below(std::size_t bound) { return ((next() >> 32) * bound) >> 32; }
    std::size_t gap(double rate) { return static_cast<std::size_t>(-std::log1p(-uniform()) / rate); }
    std::string bases(std::size_t count) {
        std::string text(count, 'A');
        std::ranges::generate(text, [&] { return kBases[below(4)]; });
        return text;
    }

private:
    std::uint64_t state_;
};

Settings parse(std::span<char*> words) {
    Settings settings;
    for (std::size_t i = 1; i < words.size(); i += 2) {
        const std::string name = words[i];
        if (i + 1 == words.size() || (!settings.paths.contains(name) && !settings.numbers.contains(name))) {
            throw std::invalid_argument(std::string(kUsage));
        }
        if (settings.paths.contains(name)) {
            settings.paths[name] = words[i + 1];
        } else {
            settings.numbers[name] = std::stod(words[i + 1]);
        }
    }
    return settings;
}

std::string genome_text(const Settings& settings) {
    if (settings.paths.at("--genomes").empty()) {
        const std::size_t pieces = settings.whole("--pieces");
        return Random(~settings.whole("--community"))
            .bases((pieces == 0 ? 100 : pieces) * settings.whole("--piece-length"));
    }
    std::string text;
    std::ifstream file(settings.paths.at("--genomes"));
    for (std::string line; std::getline(file, line);) {
        if (line.starts_with('>')) continue;
        for (const char letter : line) {
            const char base = static_cast<char>(letter & ~0x20);
            if (base == 'A' || base == 'C' || base == 'G' || base == 'T') text += base;
        }
    }
    return text;
}

class Community {
public:
    explicit Community(const Settings& settings)
        : text_(genome_text(settings)), piece_length_(settings.whole("--piece-length")) {
        if (piece_length_ < settings.whole("--length") || text_.size() < piece_length_) {
            throw std::invalid_argument("a piece must hold a read, and the genomes a piece");
        }
        pieces_.resize(text_.size() / piece_length_);
        std::iota(pieces_.begin(), pieces_.end(), 0);
        if (const std::string& path = settings.paths.at("--abundances"); !path.empty()) {
            std::ifstream file(path);
            std::partial_sum(std::istream_iterator<double>(file), {}, std::back_inserter(cumulative_));
            if (cumulative_.empty() || cumulative_.size() > pieces_.size())
                throw std::invalid_argument(path + " must have a number for each of the first pieces");
            return;
        }
        Random ranking(settings.whole("--community"));
        for (std::size_t i = pieces_.size(); i > 1; --i) std::swap(pieces_[i - 1], pieces_[ranking.below(i)]);
        if (const std::size_t wanted = settings.whole("--pieces"); wanted > 0) {
            pieces_.resize(std::min(wanted, pieces_.size()));
        }
        Random drift(settings.whole("--seed") ^ 0xd21f7);
        double total = 0;
        for (std::size_t rank = 1; rank <= pieces_.size(); ++rank) {
            const double factor = std::exp(settings.numbers.at("--drift") * (2 * drift.uniform() - 1));
            cumulative_.push_back(total += factor / static_cast<double>(rank));
        }
    }

    std::string_view draw(Random& random, std::size_t length) const {
        const auto rank = std::ranges::lower_bound(cumulative_, random.uniform() * cumulative_.back());
        const std::size_t piece = pieces_[static_cast<std::size_t>(rank - cumulative_.begin())];
        return {&text_[piece * piece_length_ + random.below(piece_length_ - length + 1)], length};
    }

private:
    std::string text_;
    std::size_t piece_length_;
    std::vector<std::size_t> pieces_;
    std::vector<double> cumulative_;
};

// Bits 1 and 2 of the ASCII codes tell A, C, T and G apart, in that order.
std::size_t base_index(char base) { return (static_cast<std::size_t>(base) >> 1) & 3; }

void substitute(std::string& text, double rate, Random& random) {
    for (auto at = random.gap(rate); at < text.size(); at += 1 + random.gap(rate))
        text[at] = "ACTG"[(base_index(text[at]) + 1 + random.below(3)) & 3];
}

// Copies of 40 families of repeats lie between stretches of unique sequence, and a satellite ends it.
class DiploidGenome {
public:
    explicit DiploidGenome(const Settings& settings) {
        constexpr double kHeterozygosity = 0.008;
        const std::size_t size = settings.whole("--diploid");
        if (size < settings.whole("--length")) throw std::invalid_argument("the genome must hold a read");
        Random random(settings.whole("--community"));
        std::string& text = haplotypes_[0];
        const auto add_copy = [&](std::string copy, double divergence) {
            substitute(copy, divergence, random);
            text += copy;
        };
        std::vector<std::string> families(40);
        for (std::string& family : families) family = random.bases(300 + random.below(5001));
        while (text.size() < size - size / 20) {
            text += random.bases(random.below(13'000));
            const std::string& family = families[random.below(families.size())];
            add_copy(family, 0.002 + 0.078 * random.uniform());
        }
        text.resize(size - size / 20);
        for (const std::string unit = random.bases(171); text.size() < size;) add_copy(unit, 0.02);
        text.resize(size);
        haplotypes_[1] = text;
        substitute(haplotypes_[1], kHeterozygosity, random);
    }

    std::string_view draw(Random& random, std::size_t length) const {
        const std::string& text = haplotypes_[random.below(2)];
        return {&text[random.below(text.size() - length + 1)], length};
    }

private:
    std::array<std::string, 2> haplotypes_;
};

void sequence(std::string_view source, const Flaws& flaws, Random& random, std::string& read) {
    read = source;
    if (random.below(2) == 1) {
        std::transform(source.rbegin(), source.rend(), read.begin(),
                       [](char base) { return "TGAC"[base_index(base)]; });
    }
    substitute(read, flaws.substitution_rate, random);
    const double rate = flaws.unknown_rate;
    if (rate == 0) return;
    for (auto at = random.gap(rate); at < read.size(); at += 1 + random.gap(rate)) read[at] = 'N';
}

template <class Source>
void simulate(const Source& source, const Flaws& flaws, const Settings& settings) {
    Random random(settings.whole("--seed"));
    const std::size_t reads = settings.whole("--reads");
    const std::size_t full_length = settings.whole("--length");
    const double poly_g = settings.numbers.at("--poly-g");

    // Far larger than gzip's window, so that reusing it does not flatter compression.
    std::string qualities(full_length + (std::size_t{1} << 22), 'F');
    std::ranges::generate(qualities, [&] { return "FFFFFFFFFFFFFFFF::,#"[random.below(20)]; });

    std::string read;
    std::string out;
    for (std::size_t i = 0; i < reads; ++i) {
        const bool trimmed = random.uniform() < flaws.trimmed_share;
        const std::size_t length = full_length - (trimmed ? 1 + random.below(full_length * 3 / 4) : 0);
        sequence(source.draw(random, length), flaws, random, read);
        if (random.uniform() < poly_g) read.assign(length, 'G');
        const std::size_t x = 1000 + random.below(31000);
        fmt::format_to(std::back_inserter(out), FMT_COMPILE("@A00123:45:HXXXXDSXX:1:{}:{}:{} 1\n"),
                       1101 + i / 100000 % 1600, x, 1000 + i % 100000 / 3);
        out.append(read).append("\n+\n").append(qualities, random.below(1 << 22), length) += '\n';
        if (out.size() > (1 << 18) || i + 1 == reads) {
            if (!(std::cout << out << std::flush)) throw std::runtime_error("cannot write the reads");
            out.clear();
        }
    }
}

}  // namespace

int main(int argc, char** argv) {
    try {
        const Settings settings = parse({argv, static_cast<std::size_t>(argc)});
        if (settings.whole("--diploid") > 0) {
            simulate(DiploidGenome(settings), kDiploidFlaws, settings);
        } else {
            simulate(Community(settings), kCommunityFlaws, settings);
        }
        return 0;
    } catch (const std::exception& error) {
        std::cerr << error.what() << '\n';
        return 1;
    }
}
