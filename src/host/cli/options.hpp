// The options that several subcommands share, and the readers of their values.
#pragma once

#include <stdexcept>
#include <string>
#include <vector>

#include "host/cli/command.hpp"

namespace spriss::cli {

// Its text says what is allowed. The parser adds the option and the value.
class BadValue : public std::runtime_error {
public:
    using std::runtime_error::runtime_error;
};

// Takes 1e6 for a million.
std::uint64_t to_whole(const std::string& text, std::uint64_t least, std::uint64_t most = ~std::uint64_t{0});
double to_real(const std::string& text);
// Its place among choices written as "a|b".
std::size_t to_choice(const std::string& text, const std::string& choices);

std::vector<std::string> split(const std::string& text, char separator);

Option flag(std::string names, std::string help, bool Arguments::* member);
// If `value` lists choices, nothing else is taken.
Option text(std::string names, std::string value, std::string help, std::string Arguments::* member);
Option repeated(std::string names, std::string value, std::string help,
                std::vector<std::string> Arguments::* member);

template <class Member>
Option whole_option(std::string names, std::string help, Member Options::* member, std::uint64_t least) {
    return {std::move(names), "N", std::move(help), [member, least](Arguments& to, const std::string& text) {
                to.options.*member = to_whole(text, least);
            }};
}

// -k, the threshold, strandedness, the rules for bases, and the CRAM reference.
OptionGroup question_options(const std::vector<Option>& more = {});
OptionGroup sampling_options(const std::vector<Option>& more = {});
OptionGroup selection_group();
OptionGroup read_output_options(const Option& summary);
OptionGroup resource_options(bool with_device);

Option k_option(std::string help);
Option strand_option();
Option quality_option();
Option skim_option();
Option seed_option();
Option homopolymer_option();
Option reference_option();
Option verify_option();
Option exact_option();
Option paired_option();
Option low_complexity_option();
Option summary_option();
Option quiet_option();

// Settles the mode from --verify, --no-verify and --exact.
void choose_mode(Arguments& arguments, Mode otherwise);

}  // namespace spriss::cli
