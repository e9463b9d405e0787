#include "host/results/saved_file.hpp"

#include "host/results/load_kff.hpp"

namespace spriss {

SavedFile::SavedFile(std::string file, const std::shared_ptr<Workspace>& workspace) : path(std::move(file)) {
    data.workspace = workspace;
    data.saved = true;
    try {
        if (!Input(path).is_pipe()) open();
    } catch (const InputFault&) {
        search.reset();
    }
    if (!search) load();
}

void SavedFile::open() {
    search = std::make_unique<KffSearch>(path);
    metadata = parse_metadata(search->reader().metadata());
    if (metadata) {
        describe_ours(search->reader(), *metadata, search->rows(), data);
    } else {
        describe_foreign(search->reader(), std::nullopt, search->rows(), data);
        // Frequencies need the sum of all counts.
        if (claims_every_kmer(search->reader())) profile();
    }
    warn_of_distortion(path, data);
}

void SavedFile::profile() {
    if (!search || metadata || std::exchange(profiled, true)) return;
    describe_foreign(search->reader(), search->profile(*data.workspace), search->rows(), data);
    warn_of_distortion(path, data);
}

void SavedFile::load() {
    data = search ? load_result(search->input(), data.workspace) : load_result(Input(path), data.workspace);
    search.reset();
}

}  // namespace spriss
