#include <mutex>
#include <utility>

#include "binding.hpp"

namespace spriss::python {
namespace {

// Python polls it, so none of the library's threads ever waits for the GIL.
class Watch {
public:
    using Step = std::tuple<std::string, std::uint64_t, std::uint64_t>;

    void attach(Resources& resources) const {
        resources.cancel = cancel_;
        resources.progress = [log = log_](const Progress& progress) {
            const std::scoped_lock lock(log->mutex);
            if (!log->steps.empty() && std::get<0>(log->steps.back()) == progress.stage)
                log->steps.pop_back();
            log->steps.emplace_back(progress.stage, progress.done, progress.total);
        };
    }

    void set_cancelled(bool cancelled) const { *cancel_ = cancelled; }

    // The latest of each stage since the last call.
    [[nodiscard]] std::vector<Step> take_progress() const {
        const std::scoped_lock lock(log_->mutex);
        return std::exchange(log_->steps, {});
    }

private:
    struct Log {
        std::mutex mutex;
        std::vector<Step> steps;
    };

    std::shared_ptr<std::atomic<bool>> cancel_ = std::make_shared<std::atomic<bool>>(false);
    std::shared_ptr<Log> log_ = std::make_shared<Log>();
};

template <class Enum>
void bind_choices(nb::module_& module, const char* title, std::initializer_list<Enum> values) {
    nb::enum_<Enum> choices(module, title);
    for (const Enum value : values) choices.value(std::string(name(value)).c_str(), value);
}

}  // namespace

void bind_options(nb::module_& module) {
    bind_choices(module, "Mode", {Mode::sampled, Mode::verified, Mode::exact});
    bind_choices(module, "Estimator", {Estimator::binomial, Estimator::reads, Estimator::bags});
    bind_choices(module, "SetOperation",
                 {SetOperation::unite, SetOperation::intersect, SetOperation::subtract});
    bind_choices(module, "CountRule",
                 {CountRule::sum, CountRule::min, CountRule::max, CountRule::first, CountRule::inputs});

    nb::class_<Resources>(module, "Resources")
        .def(nb::init<>())
        .def_rw("device", &Resources::device)
        .def_rw("threads", &Resources::threads)
        .def_rw("memory", &Resources::memory)
        .def_rw("tmp_dir", &Resources::tmp_dir);
    module.def("parse_size", [](const std::string& text) { return parse_size(text); });

    nb::class_<Watch>(module, "Watch")
        .def(nb::init<>())
        .def("attach", &Watch::attach)
        .def("set_cancelled", &Watch::set_cancelled)
        .def("take_progress", &Watch::take_progress);

    nb::class_<Options>(module, "Options")
        .def(nb::init<>())
        .def_rw("k", &Options::k)
        .def_rw("canonical", &Options::canonical)
        .def_rw("mode", &Options::mode)
        .def_rw("theta", &Options::theta)
        .def_rw("min_count", &Options::min_count)
        .def_rw("fraction", &Options::fraction)
        .def_rw("epsilon", &Options::epsilon)
        .def_rw("delta", &Options::delta)
        .def_rw("bag_size", &Options::bag_size)
        .def_rw("estimator", &Options::estimator)
        .def_rw("seed", &Options::seed)
        .def_rw("paired", &Options::paired)
        .def_rw("histogram", &Options::histogram)
        .def_rw("reference", &Options::reference)
        .def_rw("drop_low_complexity", &Options::drop_low_complexity)
        .def_rw("skim", &Options::skim)
        .def_rw("distinct", &Options::distinct)
        .def_rw("max_count", &Options::max_count)
        .def_rw("top", &Options::top)
        .def_rw("min_quality", &Options::min_quality)
        .def_rw("compress_homopolymers", &Options::compress_homopolymers)
        .def_rw("only", &Options::only)
        .def_rw("cache", &Options::cache)
        .def_rw("keep_errors", &Options::keep_errors)
        .def_rw("resources", &Options::resources);

    nb::class_<CombineOptions>(module, "CombineOptions")
        .def(nb::init<>())
        .def_rw("counts", &CombineOptions::counts)
        .def_rw("min_count", &CombineOptions::min_count)
        .def_rw("max_count", &CombineOptions::max_count)
        .def_rw("histogram", &CombineOptions::histogram)
        .def_rw("canonical", &CombineOptions::canonical)
        .def_rw("resources", &CombineOptions::resources);

    nb::class_<FilterOptions>(module, "FilterOptions")
        .def(nb::init<>())
        .def_rw("min_hits", &FilterOptions::min_hits)
        .def_rw("min_share", &FilterOptions::min_share)
        .def_rw("invert", &FilterOptions::invert)
        .def_rw("paired", &FilterOptions::paired)
        .def_rw("k", &FilterOptions::k)
        .def_rw("canonical", &FilterOptions::canonical)
        .def_rw("reference", &FilterOptions::reference)
        .def_rw("compress_homopolymers", &FilterOptions::compress_homopolymers)
        .def_rw("resources", &FilterOptions::resources);
}

}  // namespace spriss::python
