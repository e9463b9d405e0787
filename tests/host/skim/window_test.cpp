// Windows that cover a file hold each of its records once, wherever their edges fall.
#include "host/skim/window.hpp"

#include "support/forms.hpp"

namespace spriss::test {
namespace {

// Their lengths, or nothing if a window is refused.
std::optional<std::vector<std::size_t>> read_in_windows(const std::string& text, ReadFormat format,
                                                        Random& random) {
    const bool bgzf = random() % 2 == 0;
    const std::string bytes = bgzf ? gzip(text, true, random) : text;
    const TempFile file(bytes);
    const Input input(file.path());
    const InputReader reader(input, nullptr);
    const FileLayout layout{bytes.size(), format, bgzf, 1, real(random() % 100)};
    const std::size_t longest = std::size_t{4} << random() % 11;
    std::vector<std::size_t> lengths;
    Window window;
    for (std::size_t begin = 0, end = 0; begin < bytes.size(); begin = end) {
        end = std::min(bytes.size(), begin + 1 + random() % longest);
        try {
            window.read(reader, layout, begin, end, {.k = 5});
        } catch (const CannotSkim&) {
            return std::nullopt;
        }
        for (const Read& read : window.block.reads) lengths.push_back(read.length);
    }
    return lengths;
}

std::vector<std::size_t> lengths_of(const Reads& reads) {
    std::vector<std::size_t> lengths;
    for (const std::string& read : reads) lengths.push_back(read.size());
    return lengths;
}

TEST(Windows, HoldEachRecordOfTextOnceOrRefuseFastqThatIsNotOfFourLines) {
    for_all_seeds([](Random& random) {
        const Reads reads = awkward_reads(random, 1 + random() % 30);
        const Form form = random_form(random);
        std::string text;
        for (const std::string& read : reads) text += render(read, form, random);
        const auto found = read_in_windows(text, form.fastq ? ReadFormat::fastq : ReadFormat::fasta, random);
        return found ? found == lengths_of(reads) : form.fastq && (form.width < 1000 || form.untidy);
    });
}

TEST(Windows, HoldEachRecordOfBamOnceOrRefuseDecoys) {
    for_all_seeds([](Random& random) {
        const Reads reads = awkward_reads(random, 1 + random() % 30);
        const bool decoys = random() % 4 == 0;
        const auto found = read_in_windows(to_bam(reads, decoys, random), ReadFormat::bam, random);
        return found ? found == lengths_of(reads) : decoys;
    });
}

}  // namespace
}  // namespace spriss::test
