#include "host/results/saved_file.hpp"

namespace spriss {

class Lookup::State {
public:
    State(const std::string& path, const Resources& resources)
        : file(path, std::make_shared<Workspace>(resources)) {
        if (file.search && file.search->rows() < SavedFile::kManyRows) file.load();
        // Frequencies need the sum of all counts.
        if (file.search && claims_every_kmer(file.search->file().header())) file.profile();
        file.data.workspace->end_run();
    }

    std::optional<Counted> find(KmerView key) {
        if (file.search && file.search->reads() < file.search->rows() / kRowsPerRead) {
            try {
                return find_in_place(key);
            } catch (const InputFault&) {  // NOLINT(bugprone-empty-catch): it is loaded below
            }
        }
        if (file.search) file.load();
        return file.data.rows->find(key);
    }

    SavedFile file;

private:
    // About as many rows are loaded in the time of one read from the middle of the file.
    static constexpr std::uint64_t kRowsPerRead = 16;

    std::optional<Counted> find_in_place(KmerView key) {
        const Counted row{key, file.search->count_of(key)};
        if (row.count == 0) return std::nullopt;
        if (file.metadata) return as_stored(*file.metadata, row);
        if (row.count >= file.search->seen().top &&
            may_be_cap(row.count, file.search->file().header().count_bytes))
            file.profile();
        return row;
    }
};

Lookup::Lookup(const std::string& path, const Resources& resources)
    : state_(std::make_shared<State>(path, resources)) {}

const ResultData& Lookup::data() const { return state_->file.data; }

const Summary& Lookup::summary() const { return data().summary; }

std::optional<Row> Lookup::find(Kmer kmer) {
    return data().find(kmer, [&](KmerView key) { return state_->find(key); });
}

std::optional<TextRow> Lookup::find_text(std::string_view kmer) {
    return data().find_text(kmer, [&](KmerView key) { return state_->find(key); });
}

}  // namespace spriss
