#include "host/cli/parser.hpp"

#include <fmt/format.h>
#include <fmt/ranges.h>
#include <CLI/App.hpp>
#include <CLI/Config.hpp>
#include <CLI/Formatter.hpp>

#include "host/cli/options.hpp"
#include "spriss/doctor.hpp"
#include "spriss/error.hpp"
#include "spriss/output_file.hpp"

namespace spriss::cli {
namespace {

void print(const std::string& text) {
    OutputFile out("-");
    out.write(text);
    out.commit();
}

std::string program_help() {
    std::string text = fmt::format("{}.\n\nUsage: spriss COMMAND [OPTION]...\n", kPurpose);
    for (const CommandGroup& group : command_groups()) {
        text += fmt::format("\n{}:\n", group.title);
        for (const Command& command : group.commands)
            text += fmt::format("  {:<10}{}\n", command.name, command.purpose);
    }
    return text +
           "\nRun `spriss COMMAND --help` for its options, and `spriss --version` for the version.\n"
           "Exit status: 0 done, 1 failed, 2 wrong usage.\n";
}

std::string command_help(const Command& command) {
    constexpr std::size_t kColumn = 22;
    std::string text = fmt::format("{}.\n\nUsage: spriss {} [OPTION]... {}\n", command.purpose, command.name,
                                   command.operands);
    if (!command.operand_help.empty()) text += fmt::format("\n{}\n", command.operand_help);
    for (const OptionGroup& group : command.groups) {
        text += fmt::format("\n{}:\n", group.title);
        for (const Option& option : group.options) {
            std::string label =
                fmt::format("  {} {}", fmt::join(split(option.names, ','), ", "), option.value);
            if (label.size() >= kColumn) text += std::exchange(label, "") + '\n';
            text += fmt::format("{:<{}}{}\n", label, kColumn, option.help);
        }
    }
    return text + fmt::format("\nExamples:\n  {}\n", fmt::join(command.examples, "\n  "));
}

void add_option(CLI::App& app, const Option& option, Arguments& arguments) {
    const auto set = [&option, &arguments](const std::string& value) {
        try {
            option.set(arguments, value);
        } catch (const BadValue& allowed) {
            throw UsageError(fmt::format("{} '{}' is not valid: give {}", split(option.names, ',').back(),
                                         value, allowed.what()));
        }
        // In much of Europe, 1.000 is a thousand.
        if (option.value == "N" && value.size() <= 7 && value.ends_with(".000")) {
            const std::string whole = value.substr(0, value.size() - 4);
            arguments.warnings.push_back(fmt::format(
                "{} {} is read as {}: the point is a decimal point. For {} thousand, write {}000.",
                split(option.names, ',').back(), value, whole, whole, whole));
        }
    };
    if (option.value.empty()) {
        app.add_flag_callback(option.names, [set] { set(""); });
    } else if (option.repeats) {
        app.add_option_function<std::string>(option.names, set)->trigger_on_parse();
    } else {
        app.add_option_function<std::string>(option.names, set);
    }
}

const Command& find_command(const std::vector<Command>& commands, const std::string& name) {
    std::vector<std::string> names;
    for (const Command& command : commands) {
        if (command.name == name) return command;
        names.push_back(command.name);
    }
    throw UsageError(
        fmt::format("'{}' is not a command. Begin with one of: {}", name, fmt::join(names, ", ")));
}

}  // namespace

const Command* parse_command_line(const std::vector<Command>& commands, std::span<char*> words,
                                  Arguments& arguments) {
    if (words.size() < 2) throw UsageError("no command was given.\n\n" + program_help());
    const std::string first = words[1];
    if (first == "--version" || first == "-V") {
        print(fmt::format("spriss {}\n", version()));
        return nullptr;
    }
    if (first == "--help" || first == "-h" || first == "help") {
        print(words.size() > 2 ? command_help(find_command(commands, words[2])) : program_help());
        return nullptr;
    }
    const Command& command = find_command(commands, first);
    CLI::App app;
    // Operands are collected as leftovers, because CLI11 would split one of the form [a,b].
    app.allow_extras();
    for (const OptionGroup& group : command.groups) {
        for (const Option& option : group.options) add_option(app, option, arguments);
    }
    const std::string hint = fmt::format("See `spriss {} --help`", command.name);
    try {
        app.parse(static_cast<int>(words.size() - 1), &words[1]);
    } catch (const CLI::CallForHelp&) {
        print(command_help(command));
        return nullptr;
    } catch (const CLI::ParseError& error) {
        throw UsageError(fmt::format("{}. {}", error.what(), hint));
    }
    bool only_operands = false;
    for (const std::string& word : app.remaining()) {
        if (word == "--" && !std::exchange(only_operands, true)) continue;
        if (!only_operands && word.size() > 1 && word[0] == '-') {
            throw UsageError(fmt::format("{} is not an option of {}. {}", word, command.name, hint));
        }
        arguments.operands.push_back(word);
    }
    return &command;
}

}  // namespace spriss::cli
