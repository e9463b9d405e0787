#include "host/results/saved_file.hpp"

#include "host/bytes/file_name.hpp"
#include "host/results/load_result.hpp"

namespace spriss {

SavedFile::SavedFile(const std::string& file, const std::shared_ptr<Workspace>& workspace,
                     const TextHints& hints)
    : path(file_meant_by(file)), data{.workspace = workspace, .saved = true} {
    const Input input(path);
    try {
        if (!input.is_pipe()) open();
    } catch (const InputFault&) {
        search.reset();
    }
    if (!search) data = load_result(input, workspace, hints);
}

void SavedFile::open() {
    search = std::make_unique<SortedFile>(open_records(Input(path)));
    data.saved_as = suffix_file_of(path) ? "kmc" : "kff";
    const FileHeader& header = search->file().header();
    metadata = parse_metadata(header.metadata);
    if (metadata) {
        describe_ours(header, *metadata, search->rows(), data);
    } else {
        describe_foreign(header, std::nullopt, search->rows(), data);
    }
    warn_of_distortion(path, data);
}

void SavedFile::profile() {
    try {
        if (needs_profile()) take_profile(search->profile(*data.workspace));
    } catch (const InputFault&) {
        load();
    }
}

void SavedFile::take_profile(const CountProfile& counts) {
    profiled = true;
    describe_foreign(search->file().header(), counts, search->rows(), data);
    warn_of_distortion(path, data);
}

void SavedFile::load() {
    data = load_records(search->file(), data.workspace);
    search.reset();
}

}  // namespace spriss
