#include <fcntl.h>
#include <malloc.h>
#include <unistd.h>

#include <csignal>
#include <cstdlib>
#include <new>

#include <fmt/format.h>

#include "host/cli/console.hpp"
#include "host/cli/parser.hpp"
#include "spriss/error.hpp"

namespace {

using namespace spriss;

constexpr int kFailed = 1;
constexpr int kWrongUsage = 2;
constexpr unsigned kSecondsToUnwind = 2;

// NOLINTBEGIN(*-non-const-global-variables): a signal handler can reach nothing else
std::atomic<bool> cancelled = false;
std::atomic<int> caught_signal = 0;
// NOLINTEND(*-non-const-global-variables)

// The parent then sees which signal ended the run.
void die_by(int number) {
    static_cast<void>(std::signal(number, SIG_DFL));
    static_cast<void>(std::raise(number));
}

// The run unwinds and tidies up. The alarm is for one that is stuck, as in a write to a full pipe.
extern "C" void on_signal(int number) {
    if (number == SIGALRM || cancelled.exchange(true)) {
        die_by(caught_signal != 0 ? caught_signal.load() : number);
        return;
    }
    caught_signal = number;
    alarm(kSecondsToUnwind);
}

void prepare_process() {
    for (const int number : {SIGINT, SIGTERM, SIGHUP, SIGALRM}) {
        // What nohup has set to be ignored stays so.
        if (std::signal(number, on_signal) == SIG_IGN && number == SIGHUP)
            static_cast<void>(std::signal(number, SIG_IGN));
    }
    // These become failed writes.
    for (const int number : {SIGPIPE, SIGXFSZ}) static_cast<void>(std::signal(number, SIG_IGN));
    // A file opened later must not take the number of a closed standard stream. Any use of these fails.
    for (const int stream : {STDIN_FILENO, STDOUT_FILENO, STDERR_FILENO}) {
        if (fcntl(stream, F_GETFD) < 0) open("/dev/null", stream == STDIN_FILENO ? O_WRONLY : O_RDONLY);
    }
#ifdef __GLIBC__
    // Left to adapt, malloc keeps freed blocks of up to 32 MB, which would count against --memory.
    mallopt(M_MMAP_THRESHOLD, 1 << 20);  // NOLINT(concurrency-mt-unsafe): there is one thread yet
#endif
}

int report(std::string_view message, int status) {
    cli::say(fmt::format("spriss: {}{}", message, message.ends_with('\n') ? "" : "\n"));
    return status;
}

int run(std::span<char*> words) {
    try {
        const std::vector<cli::Command> commands = cli::all_commands();
        cli::Arguments arguments;
        if (const cli::Command* command = cli::parse_command_line(commands, words, arguments)) {
            Resources& resources = arguments.options.resources;
            resources.cancel = {std::shared_ptr<void>(), &cancelled};
            if (!arguments.quiet) resources.progress = cli::progress_bar();
            command->run(arguments);
        }
        return EXIT_SUCCESS;
    } catch (const Cancelled&) {
        return kFailed;
    } catch (const OutputClosed&) {
        caught_signal = SIGPIPE;
        return kFailed;
    } catch (const UsageError& error) {
        return report(error.what(), kWrongUsage);
    } catch (const std::bad_alloc&) {
        return report("out of memory. Set a lower --memory, so that work spills to disk", kFailed);
    } catch (const std::exception& error) {
        return report(error.what(), kFailed);
    }
}

}  // namespace

int main(int argc, char** argv) {
    prepare_process();
    const int status = run({argv, static_cast<std::size_t>(argc)});
    cli::clear_progress();
    if (caught_signal != 0) die_by(caught_signal);
    return status;
}
