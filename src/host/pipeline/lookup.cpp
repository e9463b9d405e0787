#include "host/pipeline/saved_result.hpp"

namespace spriss {

// Whatever goes wrong in place is left to a load, which sorts the rows or says what the damage is.
class Lookup::State {
public:
    State(const std::string& path, const Resources& resources) : path_(path) {
        data.workspace = std::make_shared<Workspace>(resources);
        data.saved = true;
        try {
            if (!Input(path).is_pipe()) open();
        } catch (const InputFault&) {
            search_.reset();
        }
        if (!search_) load();
        data.workspace->stop_reporting();
    }

    std::optional<Counted> find(Kmer key) {
        if (search_ && search_->reads() < search_->rows() / kRowsPerRead) {
            try {
                return find_in_place(key);
            } catch (const InputFault&) {  // NOLINT(bugprone-empty-catch): it is loaded below
            }
        }
        if (search_) load();
        return data.rows->find(key);
    }

    ResultData data;

private:
    // About as many rows are loaded in the time of one read from the middle of the file.
    static constexpr std::uint64_t kRowsPerRead = 16;
    // Fewer are loaded at once, and so checked whole.
    static constexpr std::uint64_t kManyRows = 1 << 18;

    void open() {
        search_ = std::make_unique<KffSearch>(path_);
        if (search_->rows() < kManyRows) {
            search_.reset();
            return;
        }
        metadata_ = parse_metadata(search_->reader().metadata());
        if (metadata_) {
            describe_ours(search_->reader(), *metadata_, search_->rows(), data);
            warn_of_distortion(path_, data);
        } else {
            // Frequencies need the sum of all counts.
            describe(claims_every_kmer(search_->reader()));
        }
    }

    void describe(bool with_profile) {
        if (with_profile) profile_ = search_->profile(*data.workspace);
        describe_foreign(search_->reader(), profile_, search_->rows(), data);
        warn_of_distortion(path_, data);
    }

    std::optional<Counted> find_in_place(Kmer key) {
        const Counted row{key, search_->count_of(key)};
        if (row.count == 0) return std::nullopt;
        if (metadata_) return as_stored(*metadata_, row);
        if (!profile_ && row.count >= search_->top_seen()) describe(true);
        return row;
    }

    void load() {
        data = load_result(path_, data.workspace);
        search_.reset();
    }

    std::string path_;
    std::unique_ptr<KffSearch> search_;
    std::optional<Metadata> metadata_;
    std::optional<CountProfile> profile_;
};

Lookup::Lookup(const std::string& path, const Resources& resources)
    : state_(std::make_shared<State>(path, resources)) {}

const ResultData& Lookup::data() const { return state_->data; }

const Summary& Lookup::summary() const { return data().summary; }

std::optional<Row> Lookup::find(Kmer kmer) {
    const std::optional<Kmer> key = data().key_of(kmer);
    const std::optional<Counted> counted = key ? state_->find(*key) : std::nullopt;
    return counted ? std::optional(data().row(*counted)) : std::nullopt;
}

}  // namespace spriss
