#include "host/kmers/row_spool.hpp"

#include <map>

#include "support/properties.hpp"
#include "support/support.hpp"

namespace spriss::test {
namespace {

// Columns of every width, from those that never change to those that pack no smaller.
TEST(RowSpool, RowsComeBackFromDiskAsTheyWent) {
    for_all_seeds([](Random& random) {
        const auto bits = [&, width = random() % 64](std::uint64_t narrower) {
            return random() >> std::min<std::uint64_t>(63, width + narrower);
        };
        std::map<std::uint64_t, std::pair<std::uint64_t, std::uint64_t>> rows;
        const std::uint64_t narrower = random() % 64;
        for (std::uint64_t left = random() % 9000; left > 0; --left) rows[bits(0)] = {bits(narrower), 7};

        PageStore store(random() % 3 * kPageBytes, default_tmp_dir());
        RowSpool spool(store, 32, /*keeps_extra=*/true);
        RowSpool::Writer writer(spool);
        for (const auto& [kmer, numbers] : rows) {
            writer.add({{&kmer, 1}, numbers.first, numbers.second});
            if (random() % 3000 == 0) writer.flush();
        }
        writer.flush();
        spool.seal();

        decltype(rows) found;
        for (RowSpool::Cursor cursor(spool); !cursor.done(); cursor.next())
            found[cursor.row().kmer.limbs()[0]] = {cursor.row().count, cursor.row().extra};
        return found == rows && spool.size() == rows.size();
    });
}

}  // namespace
}  // namespace spriss::test
