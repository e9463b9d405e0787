#include "host/system/vector_target.hpp"

#include <cstdlib>

#include <fmt/format.h>
#include <fmt/ranges.h>
#include <hwy/targets.h>

#include "spriss/error.hpp"

namespace spriss {
namespace {

std::vector<std::string> target_names() {
    std::vector<std::string> names;
    for (const std::int64_t target : hwy::SupportedAndGeneratedTargets())
        names.emplace_back(hwy::TargetName(target));
    return names;
}

std::int64_t target_named(std::string_view name) {
    for (const std::int64_t target : hwy::SupportedAndGeneratedTargets()) {
        if (name == hwy::TargetName(target)) return target;
    }
    throw UsageError(fmt::format("vector target {} is not one of {}", name, fmt::join(target_names(), ", ")));
}

std::int64_t unwanted_targets() {
    if (const char* name = secure_getenv("SPRISS_VECTORS"); name != nullptr && *name != '\0')
        return ~target_named(name);
#if HWY_ARCH_X86
    // The first processors with AVX-512, those without VBMI, slow their clock for it by more than it gains.
    if (!__builtin_cpu_supports("avx512vbmi")) return HWY_AVX3;
#endif
    return 0;
}

}  // namespace

void choose_vector_target() {
    [[maybe_unused]] static const bool kChosen = [] {
        // With nothing to disable, any choice that an embedding program has made stands.
        if (const std::int64_t unwanted = unwanted_targets(); unwanted != 0) hwy::DisableTargets(unwanted);
        return true;
    }();
}

std::vector<std::string> vector_targets() {
    choose_vector_target();
    return target_names();
}

void use_vector_target(std::string_view name) {
    choose_vector_target();
    hwy::SetSupportedTargetsForTest(0);
    if (!name.empty()) hwy::SetSupportedTargetsForTest(target_named(name));
}

}  // namespace spriss
