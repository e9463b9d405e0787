// What a file's name says of its format and compression. An output is always written as its name says, or
// else refused.
#pragma once

#include <cstdint>
#include <optional>
#include <span>
#include <string>
#include <string_view>

#include "host/bytes/compression.hpp"

namespace spriss {

enum class FileFormat : std::uint8_t {
    unstated,  // no extension, .txt, or one that means nothing to us
    tsv,
    csv,
    dump,
    spriss,
    kff,
    kmc,  // the first of the two files of a KMC database
    json,
    fasta,
    fastq,
    sam,
    bam,
    cram,
    newick,
    html,
    index,    // or checksum, of another file
    foreign,  // one that spriss never writes
};

struct FileKind {
    FileFormat format = FileFormat::unstated;
    std::optional<Compression> compression;
    std::string extension;  // the one that gave the format, in lower case and without the dot
};

FileKind kind_of_name(std::string_view path);

// The name without its folder, and without the extensions that `kind_of_name` knows.
std::string stem_of(std::string_view path);

// Its usual extension, which is also what --format calls it.
std::string_view name(FileFormat format);

// For an output that can take one of `formats`: the one that its name states, else `unstated`. Throws
// UsageError.
FileFormat output_format(std::string_view path, std::span<const FileFormat> formats);

// The character that separates the columns of a table with this format or file name.
constexpr char separator_of(FileFormat format) { return format == FileFormat::csv ? ',' : '\t'; }
inline char separator_of(std::string_view path) { return separator_of(kind_of_name(path).format); }

// A KMC database is two files, NAME.kmc_pre and NAME.kmc_suf. This gives the second, if `path` is the first.
std::optional<std::string> suffix_file_of(std::string_view path);

// KMC's users call a database NAME. This gives NAME.kmc_pre if there is such a file, unless NAME is itself a
// file or folder that holds something. An empty one is a pipeline's marker, or KMC's working folder.
std::string file_meant_by(const std::string& path);

constexpr bool is_saved_result(FileFormat format) {
    return format == FileFormat::kff || format == FileFormat::kmc;
}

constexpr bool is_reads(FileFormat format) {
    return format >= FileFormat::fasta && format <= FileFormat::cram;
}

}  // namespace spriss
