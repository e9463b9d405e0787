// The count of every candidate in every sample. It is written by columns, which are samples, and mostly read
// by rows. It lies in the page store, so it may be far larger than memory.
#pragma once

#include <cstdint>
#include <functional>
#include <map>
#include <span>
#include <vector>

#include "host/system/budget.hpp"
#include "host/system/page_store.hpp"

namespace spriss {

class CountColumn {
public:
    static constexpr std::size_t kPageRows = kPageBytes / sizeof(std::uint32_t);

    explicit CountColumn(PageStore& store) : pages_(store) {}

    void add(std::uint64_t count);
    // Call once, after the last `add`.
    void seal();

    // These two are for any thread. The rows that are read must lie in one page.
    void read(std::uint64_t first_row, std::span<std::uint64_t> counts) const;
    void for_each(const std::function<void(std::uint64_t row, std::uint64_t count)>& visit) const;

private:
    Blob pages_;
    std::vector<std::uint32_t> open_;
    std::map<std::uint64_t, std::uint64_t> large_;  // by row: the few counts that 32 bits cannot hold
    std::uint64_t rows_ = 0;
};

struct CountMatrix {
    std::uint64_t rows = 0;
    std::vector<CountColumn> columns;
};

// For one thread, which should ask for rows in ascending order. It takes a quarter of that thread's scratch.
class MatrixReader {
public:
    MatrixReader(const CountMatrix& matrix, const Budget& budget);

    // It lasts until the next call.
    std::span<const std::uint64_t> row(std::uint64_t index);

private:
    const CountMatrix& matrix_;
    std::uint64_t block_rows_;  // a power of two, so that no block spans two pages
    std::uint64_t first_row_ = ~std::uint64_t{0};
    std::vector<std::uint64_t> block_;  // row after row
};

}  // namespace spriss
