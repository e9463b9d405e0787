#include "host/count/read_spool.hpp"

#include "spriss/error.hpp"

namespace spriss {
namespace {

// The spool keeps at most a quarter of the page store in memory, which leaves most of it for the sample.
std::uint64_t memory_share(const Workspace& workspace) { return workspace.budget.pages / 4; }

}  // namespace

ReadSpool::ReadSpool(Workspace& workspace, unsigned k, bool essential)
    : essential_(essential),
      room_(real(memory_share(workspace) + workspace.spare_disk())),
      store_(std::make_unique<ReadStore>(workspace, k, false, memory_share(workspace))) {
    store_->set_stage("verifying");
}

// A disk quota or a limit on file size shows only when a write fails. A spool that is not essential then
// gives up, and the files are read again later.
template <class Body>
void ReadSpool::attempt(Body body) {
    try {
        if (!gave_up_) body();
    } catch (const Error&) {
        if (essential_) throw;
        gave_up_ = true;
    }
}

void ReadSpool::consume(const ReadBlock& block, const ScanProgress& progress) {
    if (!essential_ && real(store_->bytes()) > room_ * progress.share_read) gave_up_ = true;
    attempt([&] { store_->add_all(block); });
}

std::unique_ptr<ReadStore> ReadSpool::finish() {
    attempt([&] { store_->seal(); });
    if (gave_up_) store_.reset();
    return std::move(store_);
}

}  // namespace spriss
