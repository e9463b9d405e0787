// Run by the build: writes the man pages, the manual's page of options and the shell completions into the
// folder that it is given.
#include <cstdio>
#include <exception>

#include <fmt/format.h>
#include <fmt/ranges.h>

#include "host/cli/options.hpp"
#include "spriss/doctor.hpp"
#include "spriss/output_file.hpp"

namespace spriss::cli {
namespace {

std::string roff(std::string_view text) {
    std::string escaped;
    for (const char c : text) escaped += c == '-' ? "\\-" : std::string(1, c);
    return escaped;
}

std::string page_head(const std::string& name, std::string_view purpose, std::string_view synopsis) {
    return fmt::format(
        ".TH {0} 1 \"\" \"spriss {1}\" \"User Commands\"\n.SH NAME\n{0} \\- {2}\n.SH SYNOPSIS\n{3}\n",
        roff(name), version(), roff(purpose), roff(synopsis));
}

std::string program_page() {
    std::string page = page_head("spriss", kPurpose, "spriss COMMAND [OPTION]...") + ".SH COMMANDS\n";
    for (const CommandGroup& group : command_groups()) {
        page += fmt::format(".SS {}\n", roff(group.title));
        for (const Command& command : group.commands)
            page += fmt::format(".TP\n.BR spriss\\-{} (1)\n{}.\n", command.name, roff(command.purpose));
    }
    return page +
           ".SH EXIT STATUS\n0 when done, 1 on a failure, 2 on wrong usage. Results go to standard output, "
           "and all else "
           "to standard error.\n.SH SEE ALSO\nThe manual, in share/doc/spriss under the installation "
           "prefix.\n";
}

std::string command_page(const Command& command) {
    std::string page = page_head("spriss-" + command.name, command.purpose,
                                 fmt::format("spriss {} [OPTION]... {}", command.name, command.operands));
    page += fmt::format(".SH DESCRIPTION\n{}.\n{}\nDefaults are in brackets.\n.SH OPTIONS\n",
                        roff(command.purpose), roff(command.operand_help));
    for (const OptionGroup& group : command.groups) {
        page += fmt::format(".SS {}\n", group.title);
        for (const Option& option : group.options) {
            page += fmt::format(".TP\n\\fB{}\\fR \\fI{}\\fR\n{}\n",
                                fmt::join(split(roff(option.names), ','), ", "), roff(option.value),
                                roff(option.help));
        }
    }
    return page + fmt::format(".SH EXAMPLES\n.nf\n{}\n.fi\n.SH SEE ALSO\n.BR spriss (1)\n",
                              roff(fmt::format("{}", fmt::join(command.examples, "\n"))));
}

// A bar would end a table's cell, even inside code.
std::string markdown_cell(std::string_view text) {
    std::string cell;
    for (const char c : text) cell += c == '|' ? "\\|" : std::string(1, c);
    return cell;
}

// The help of an option has its default in brackets.
std::string option_row(const Option& option) {
    std::string meaning = option.help;
    std::string by_default;
    if (const std::size_t open = meaning.find(" ["); open != std::string::npos) {
        const std::size_t close = meaning.find(']', open);
        by_default = meaning.substr(open + 2, close - open - 2);
        meaning.erase(open, close + 1 - open);
    }
    return fmt::format("| `{}{}{}` | {} | {} |\n", fmt::join(split(option.names, ','), "`, `"),
                       option.value.empty() ? "" : " ", markdown_cell(option.value), markdown_cell(meaning),
                       markdown_cell(by_default));
}

std::string options_page(const std::vector<Command>& commands) {
    std::string page =
        "# Options\n\nThis page is made from the program's own table of options, as `spriss COMMAND --help` "
        "and the man pages are.\n";
    for (const Command& command : commands) {
        page +=
            fmt::format("\n## {0}\n\n{1}.\n\n```text\nspriss {0} [OPTION]...", command.name, command.purpose);
        if (!command.operands.empty()) page += ' ' + command.operands;
        if (!command.operand_help.empty()) page += "\n\n" + command.operand_help;
        page += "\n```\n\n";
        page += "| Option | Meaning | Default |\n|---|---|---|\n";
        for (const OptionGroup& group : command.groups) {
            page += fmt::format("| **{}** | | |\n", group.title);
            for (const Option& option : group.options) page += option_row(option);
        }
    }
    return page;
}

// When nothing is offered, bash falls back on file names.
std::string bash_completion(const std::vector<Command>& commands) {
    std::string names;
    std::string cases;
    for (const Command& command : commands) {
        names += command.name + ' ';
        std::string options = "--help";
        for (const OptionGroup& group : command.groups) {
            for (const Option& option : group.options) {
                options += fmt::format(" {}", fmt::join(split(option.names, ','), " "));
                if (option.value.find('|') == std::string::npos) continue;
                cases += fmt::format("        {}:{}:*) words='{}' ;;\n", command.name, option.names,
                                     fmt::join(split(option.value, '|'), " "));
            }
        }
        cases += fmt::format("        {}:*:-*) words='{}' ;;\n", command.name, options);
    }
    return fmt::format(R"sh(# shellcheck shell=bash
_spriss() {{
    local words=''
    case "${{COMP_WORDS[1]}}:$3:$2" in
{}    esac
    if ((COMP_CWORD == 1)); then words='{}--help --version'; fi
    mapfile -t COMPREPLY < <(compgen -W "$words" -- "$2")
}}
complete -o default -F _spriss spriss
)sh",
                       cases, names);
}

void save(const std::string& path, const std::string& text) {
    OutputFile file(path);
    file.write(text);
    file.commit();
}

}  // namespace
}  // namespace spriss::cli

int main(int argc, char** argv) {
    using namespace spriss::cli;
    try {
        const std::string folder = argc > 1 ? argv[1] : ".";
        const std::vector<Command> commands = all_commands();
        for (const Command& command : commands)
            save(fmt::format("{}/spriss-{}.1", folder, command.name), command_page(command));
        save(folder + "/spriss.1", program_page());
        save(folder + "/options.md", options_page(commands));
        save(folder + "/spriss.bash", bash_completion(commands));
        return 0;
    } catch (const std::exception& error) {
        static_cast<void>(std::fputs(error.what(), stderr));
        return 1;
    }
}
