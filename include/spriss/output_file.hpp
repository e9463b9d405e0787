#pragma once

#include <memory>
#include <string>
#include <string_view>
#include <vector>

namespace spriss {

/// An output file that appears complete when `commit` is called, or not at all. Until then, an existing file
/// of that name is left as it was. Create the object before the work starts, to learn early if the path
/// cannot be written.
///
/// - "-" means standard output. It is written directly, as are pipes and devices, so what was written to them
///   cannot be taken back.
/// - A name that ends in .gz, .bgz, .bam, .zst, .bz2 or .xz selects that compression.
/// - A name that ends in .kmc_pre stands for both files of a KMC database, which appear together.
///
/// The object can be moved but not copied. One that was moved from may only be assigned to or destroyed.
class OutputFile {
public:
    /// Opens `path` for writing. Throws `Error` if it cannot be written.
    explicit OutputFile(const std::string& path);
    OutputFile(OutputFile&&) noexcept;
    OutputFile& operator=(OutputFile&&) noexcept;
    OutputFile(const OutputFile&) = delete;
    OutputFile& operator=(const OutputFile&) = delete;

    /// Discards the output, unless it was committed.
    ~OutputFile();

    /// Returns the path that the constructor was given.
    [[nodiscard]] const std::string& path() const;

    /// Appends `bytes`, compressing them if the name asks for it. Writes are buffered, so a failure may be
    /// thrown only by a later call. Do not call it after `finish` or `commit`.
    void write(std::string_view bytes);

    /// Writes out all buffered data, but does not yet make the file appear. A second call does nothing. With
    /// several outputs, finish them all before you commit any, so that a full disk replaces none of them.
    void finish();

    /// Calls `finish`, and then puts the file in place under its name, replacing any earlier one. Throws
    /// `Error` if that fails, or if an earlier `finish` failed.
    void commit();

private:
    friend class ParallelCompression;
    friend OutputFile& suffix_output(OutputFile& file);
    class State;
    std::unique_ptr<State> state_;
};

/// Checks that it is safe to write to `path`. Throws `UsageError` if `path` is the same file as one of
/// `inputs` or `other_outputs`, even through a link or under another name. "-" means standard input among the
/// inputs, and standard output elsewhere. A device, such as /dev/null, may be used twice.
void check_output(const std::string& path, const std::vector<std::string>& inputs,
                  const std::vector<std::string>& other_outputs = {});

}  // namespace spriss
