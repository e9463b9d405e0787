// Prints the most frequent 31-mer of some read files, with its exact count.
#include <iostream>

#include <spriss/spriss.hpp>

int main(int argc, char** argv) {
    try {
        spriss::Options options;
        options.min_count = 200;
        options.mode = spriss::Mode::verified;
        const spriss::Result result = spriss::count({argv + 1, argv + argc}, options);

        spriss::Row best;
        result.for_each([&](const spriss::Row& row) {
            if (row.count > best.count) best = row;
        });
        if (best.count > 0)
            std::cout << spriss::to_string(best.kmer, result.summary().k) << '\t' << best.count << '\n';
        return 0;
    } catch (const std::exception& error) {
        std::cerr << error.what() << '\n';
        return 1;
    }
}
