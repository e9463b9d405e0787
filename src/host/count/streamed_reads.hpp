#pragma once

#include <optional>
#include <vector>

#include "host/kmers/packed_reads.hpp"
#include "host/reads/scan.hpp"

namespace spriss {

// The reads of files, packed as they are read and kept nowhere. Each pass reads the files, and throws unless
// it finds the dataset that the others found.
class StreamedReads : public PackedReads {
public:
    // `dataset` is what an earlier scan found, if there was one.
    StreamedReads(const std::vector<Input>& inputs, ScanSettings settings, std::string_view stage,
                  std::optional<Statistics> dataset, Workspace& workspace);

    // Before the first pass, it is a guess from the files' sizes.
    [[nodiscard]] std::uint64_t expected_kmers() const override;
    void for_each(const Visitor& visit) override;

    [[nodiscard]] const std::optional<Statistics>& dataset() const { return dataset_; }
    [[nodiscard]] std::uint64_t bytes_read() const { return bytes_read_; }

private:
    const std::vector<Input>& inputs_;
    ScanSettings settings_;
    std::optional<Statistics> dataset_;
    Workspace& workspace_;
    std::uint64_t bytes_read_ = 0;
};

}  // namespace spriss
