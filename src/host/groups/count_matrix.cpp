#include "host/groups/count_matrix.hpp"

#include <algorithm>
#include <array>
#include <bit>

namespace spriss {

void CountColumn::add(std::uint64_t count) {
    if (count >> 32 != 0) large_[rows_] = count;
    open_.push_back(static_cast<std::uint32_t>(count));
    ++rows_;
    if (open_.size() < kPageRows) return;
    pages_.append(open_.data(), kPageBytes);
    open_.clear();
}

void CountColumn::seal() {
    pages_.append(open_.data(), open_.size() * sizeof(std::uint32_t));
    open_ = std::vector<std::uint32_t>();
}

void CountColumn::read(std::uint64_t first_row, std::span<std::uint64_t> counts) const {
    std::array<std::uint32_t, kPageRows> page;  // NOLINT(*-member-init): filled at once
    pages_.read(pages_.pages()[first_row / kPageRows], page.data());
    std::copy_n(&page[first_row % kPageRows], counts.size(), counts.begin());
    for (auto one = large_.lower_bound(first_row); one != large_.lower_bound(first_row + counts.size());
         ++one)
        counts[one->first - first_row] = one->second;
}

void CountColumn::for_each(const std::function<void(std::uint64_t, std::uint64_t)>& visit) const {
    std::vector<std::uint64_t> counts;
    for (std::uint64_t row = 0; row < rows_;) {
        counts.resize(std::min<std::uint64_t>(kPageRows, rows_ - row));
        read(row, counts);
        for (const std::uint64_t count : counts) visit(row++, count);
    }
}

MatrixReader::MatrixReader(const CountMatrix& matrix, const Budget& budget)
    : matrix_(matrix),
      block_rows_(std::bit_floor(std::clamp<std::uint64_t>(
          budget.scratch / 4 / sizeof(std::uint64_t) / matrix.columns.size(), 1, CountColumn::kPageRows))),
      block_(block_rows_ * matrix.columns.size()) {}

std::span<const std::uint64_t> MatrixReader::row(std::uint64_t index) {
    const std::size_t width = matrix_.columns.size();
    if (const std::uint64_t first = index - index % block_rows_; first != first_row_) {
        first_row_ = first;
        std::vector<std::uint64_t> counts(std::min(block_rows_, matrix_.rows - first));
        for (std::size_t column = 0; column < width; ++column) {
            matrix_.columns[column].read(first, counts);
            for (std::size_t i = 0; i < counts.size(); ++i) block_[i * width + column] = counts[i];
        }
    }
    return std::span(block_).subspan((index - first_row_) * width, width);
}

}  // namespace spriss
