#include "host/bytes/file_name.hpp"

#include <algorithm>
#include <array>
#include <cctype>
#include <filesystem>
#include <utility>

#include <fmt/format.h>

#include "spriss/error.hpp"

namespace spriss {
namespace {

template <class Value>
struct Named {
    Value value;
    std::string_view extensions;  // each with a blank after it
};

constexpr std::array<Named<Compression>, 5> kCompressions{{{Compression::gzip, "gz gzip "},
                                                           {Compression::bgzf, "bgz bgzf "},
                                                           {Compression::zstd, "zst zstd "},
                                                           {Compression::bzip2, "bz2 bzip2 "},
                                                           {Compression::xz, "xz "}}};

constexpr std::array<Named<FileFormat>, 16> kFormats{{
    {FileFormat::tsv, "tsv tab "},
    {FileFormat::csv, "csv "},
    {FileFormat::dump, "dump "},
    {FileFormat::spriss, "spriss "},
    {FileFormat::kff, "kff "},
    {FileFormat::kmc, "kmc_pre "},
    {FileFormat::json, "json "},
    {FileFormat::fasta, "fasta fa fna fas fsa ffn "},
    {FileFormat::fastq, "fastq fq fastqsanger "},
    {FileFormat::sam, "sam "},
    {FileFormat::bam, "bam ubam "},
    {FileFormat::cram, "cram "},
    {FileFormat::newick, "nwk newick "},
    {FileFormat::html, "html htm "},
    {FileFormat::index, "fai gzi bai csi crai pbi md5 sha256 "},
    {FileFormat::foreign,
     "zip 7z rar tar tgz lz4 lzma lzo lz xls xlsx ods parquet feather h5 hdf5 npy npz rds biom qza xml yaml "
     "yml "
     "pdf png svg sra pod5 fast5 vcf bcf gfa jf kmc_suf "},
}};

template <class Value, std::size_t kSize>
std::optional<Value> look_up(const std::array<Named<Value>, kSize>& table, const std::string& extension) {
    if (extension.find(' ') != std::string::npos) return std::nullopt;
    for (const auto& [value, extensions] : table) {
        if (std::string(" ").append(extensions).find(' ' + extension + ' ') != std::string::npos)
            return value;
    }
    return std::nullopt;
}

// Takes the last extension off, and returns it.
std::string take_extension(std::string& name) {
    const std::size_t point = name.rfind('.');
    if (point == std::string::npos) return {};
    std::string extension = name.substr(point + 1);
    name.resize(point);
    for (char& letter : extension)
        letter = static_cast<char>(std::tolower(static_cast<unsigned char>(letter)));
    return extension;
}

}  // namespace

FileKind kind_of_name(std::string_view path) {
    std::string rest = std::filesystem::path(path).filename();
    FileKind kind{.extension = take_extension(rest)};
    const std::string last = kind.extension;
    kind.compression = look_up(kCompressions, last);
    if (kind.compression) kind.extension = take_extension(rest);
    kind.format = look_up(kFormats, kind.extension).value_or(FileFormat::unstated);
    const bool is_never_wrapped = kind.format == FileFormat::bam || kind.format == FileFormat::kmc;
    if (kind.compression && (is_never_wrapped || look_up(kCompressions, kind.extension)))
        return {FileFormat::foreign, kind.compression, kind.extension + '.' + last};
    if (kind.format == FileFormat::bam) kind.compression = Compression::bgzf;
    return kind;
}

std::string stem_of(std::string_view path) {
    const FileKind kind = kind_of_name(path);
    std::string stem = std::filesystem::path(path).filename();
    if (kind.compression && kind.format != FileFormat::bam) take_extension(stem);
    if (kind.format != FileFormat::unstated) take_extension(stem);
    return stem;
}

std::optional<std::string> suffix_file_of(std::string_view path) {
    if (kind_of_name(path).format != FileFormat::kmc) return std::nullopt;
    return std::string(path.substr(0, path.rfind('.'))) + ".kmc_suf";
}

std::string file_meant_by(const std::string& path) {
    std::error_code ignored;
    const std::string database = path + ".kmc_pre";
    if (path == "-" || !std::filesystem::exists(database, ignored)) return path;
    return !std::filesystem::exists(path, ignored) || std::filesystem::is_empty(path, ignored) ? database
                                                                                               : path;
}

std::string_view name(FileFormat format) {
    const auto* entry = std::ranges::find(kFormats, format, &Named<FileFormat>::value);
    return entry == kFormats.end() ? "txt" : entry->extensions.substr(0, entry->extensions.find(' '));
}

FileFormat output_format(std::string_view path, std::span<const FileFormat> formats) {
    const FileKind kind = kind_of_name(path);
    if (kind.format == FileFormat::unstated || std::ranges::count(formats, kind.format) > 0)
        return kind.format;
    std::string choices;
    for (const FileFormat format : formats)
        choices.append(choices.empty()            ? "."
                       : format == formats.back() ? " or ."
                                                  : ", .")
            .append(name(format));
    throw UsageError(fmt::format("{}: this output cannot be written as .{}. End its name in {}", path,
                                 kind.extension, choices));
}

}  // namespace spriss
