// The exceptions of the library. These rules hold for every call, so the comment of a function names only the
// failures that are particular to it.
// - A call throws `UsageError` if an argument or option is out of range, or contradicts another.
// - A call that reads or writes a file throws `Error` if it cannot, or if an input is damaged.
// - A call that takes `Resources` throws `Error` if the work cannot be done within the memory limit or on the
//   device that was asked for, and `Cancelled` if it is cancelled.
// - Exceptions of the standard library, such as `std::bad_alloc`, are not converted to `Error`.
#pragma once

#include <stdexcept>

namespace spriss {

/// The base class of the library's exceptions. It is thrown itself when the work fails. The message gives the
/// cause, and names the file or device if one is at fault.
class Error : public std::runtime_error {
public:
    using std::runtime_error::runtime_error;
};

/// The call was wrong: an argument or option is out of range, or contradicts another. The message names
/// options as the command line does, such as --min-count for `Options::min_count`.
class UsageError : public Error {
public:
    using Error::Error;
};

/// The call stopped early because the flag `Resources::cancel` was set.
class Cancelled : public Error {
public:
    Cancelled() : Error("cancelled") {}
};

/// The reader of an output pipe closed it. Only a program that ignores SIGPIPE sees this exception, since the
/// signal ends any other.
class OutputClosed : public Error {
public:
    using Error::Error;
};

}  // namespace spriss
