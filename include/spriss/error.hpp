#pragma once

#include <stdexcept>

namespace spriss {

/// The work failed. The message names the file or device, and the cause.
class Error : public std::runtime_error {
public:
    using std::runtime_error::runtime_error;
};

/// An option is out of range, or contradicts another.
class UsageError : public Error {
public:
    using Error::Error;
};

/// `Resources::cancel` was set.
class Cancelled : public Error {
public:
    Cancelled() : Error("cancelled") {}
};

/// The reader of an output pipe went away. Thrown only in programs that ignore SIGPIPE.
class OutputClosed : public Error {
public:
    using Error::Error;
};

}  // namespace spriss
