#pragma once

#include <array>

#include "host/bytes/file_name.hpp"
#include "spriss/result.hpp"

namespace spriss {

inline constexpr std::array kResultFormats{FileFormat::tsv,    FileFormat::csv, FileFormat::dump,
                                           FileFormat::spriss, FileFormat::kff, FileFormat::kmc};

// TSV for an unstated one.
constexpr Format result_format(FileFormat format) {
    if (format == FileFormat::csv) return Format::csv;
    if (format == FileFormat::dump) return Format::dump;
    if (format == FileFormat::spriss) return Format::spriss;
    if (format == FileFormat::kmc) return Format::kmc;
    return format == FileFormat::kff ? Format::kff : Format::tsv;
}

}  // namespace spriss
