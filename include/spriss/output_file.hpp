#pragma once

#include <memory>
#include <string>
#include <string_view>
#include <vector>

namespace spriss {

/// A file that appears whole, at `commit`, or not at all.
///
/// Open it before the work, to learn early that it cannot be written. "-" is stdout. Pipes and devices
/// are written directly. A name that ends in .gz, .bgz, .bam, .zst, .bz2 or .xz is compressed so.
/// One that ends in .kmc_pre stands for both files of a KMC database, which appear together.
class OutputFile {
public:
    explicit OutputFile(const std::string& path);
    OutputFile(OutputFile&&) noexcept;
    OutputFile& operator=(OutputFile&&) noexcept;
    OutputFile(const OutputFile&) = delete;
    OutputFile& operator=(const OutputFile&) = delete;
    ~OutputFile();

    [[nodiscard]] const std::string& path() const;
    void write(std::string_view bytes);
    /// Ends the writing. Call it on each of several files before committing any, so a full disk spares all.
    void finish();
    void commit();

private:
    friend class ParallelCompression;
    friend OutputFile& suffix_output(OutputFile& file);
    class State;
    std::unique_ptr<State> state_;
};

/// Throws `UsageError` if writing to `path` would destroy one of a run's inputs, or another of its outputs,
/// under whatever name. "-" is standard input or output. A device, such as /dev/null, may be used twice.
void check_output(const std::string& path, const std::vector<std::string>& inputs,
                  const std::vector<std::string>& other_outputs = {});

}  // namespace spriss
