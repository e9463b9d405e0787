// The whole public API of spriss, which finds the frequent k-mers of sequencing reads. Start with `count` in
// count.hpp, `Options` in options.hpp and `Result` in result.hpp.
//
// Terms
// - A dataset is all the reads of one or more files, taken together.
// - A k-mer position is a window of k consecutive bases of a read, none of which is an N. The size of a
//   dataset is its number of k-mer positions.
// - A k-mer's count is the number of positions at which it occurs, and its frequency is that count divided by
//   the size of the dataset. It is frequent if its frequency reaches the threshold, theta.
// - A canonical k-mer is the alphabetically smaller of a k-mer and its reverse complement.
// - A row is one k-mer of a result, with its count. A saved result is a file that `read_result` can read.
// - A share is a fraction from 0 to 1, not a percentage.
//
// Rules for all calls
// - Failures are thrown, as error.hpp describes. The library never prints and never exits: it returns its
//   warnings as strings, usually in a `Summary`, and the caller should show them.
// - Reads may be FASTA, FASTQ or BAM, or SAM or CRAM in a build with htslib. Compression is detected.
// - An input is a plain path, or "-" for standard input, which one call can use only once. To accept folders,
//   wildcards and lists of files, call `expand_inputs` first.
// - A function that writes to an `OutputFile` does not commit it. The caller must call `OutputFile::commit`.
// - A `visit` callback is called for one item at a time. Its reference and view arguments are valid only
//   until it returns.
// - Each `to_html` returns a complete page that needs no other file.
//
// docs/method.md explains the sampling method and its guarantee. docs/formats.md describes the file formats
// and the JSON keys.
#pragma once

#include "spriss/assemble.hpp"
#include "spriss/combine.hpp"
#include "spriss/compare.hpp"
#include "spriss/count.hpp"
#include "spriss/doctor.hpp"
#include "spriss/error.hpp"
#include "spriss/filter.hpp"
#include "spriss/groups.hpp"
#include "spriss/info.hpp"
#include "spriss/profile.hpp"
#include "spriss/result.hpp"
#include "spriss/screen.hpp"
