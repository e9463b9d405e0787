#pragma once

#include <atomic>
#include <cstdint>
#include <memory>

#include "host/reads/scan.hpp"
#include "host/sampling/read_store.hpp"

namespace spriss {

// Every read of a dataset, packed during the first pass, so that a second need not go to the files.
class ReadSpool {
public:
    // Unless it is `essential`, as for a pipe, it gives up when room is short.
    ReadSpool(Workspace& workspace, unsigned k, bool essential);

    // From the workers.
    void consume(const ReadBlock& block, const ScanProgress& progress);
    // Null if it gave up.
    std::unique_ptr<ReadStore> finish();

private:
    template <class Body>
    void attempt(Body body);

    bool essential_;
    double room_;  // in bytes
    std::unique_ptr<ReadStore> store_;
    std::atomic<bool> gave_up_ = false;
};

}  // namespace spriss
