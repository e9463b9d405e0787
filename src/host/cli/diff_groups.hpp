// diff --by: the form of diff that tests two groups of samples.
#pragma once

#include "host/cli/command.hpp"

namespace spriss::cli {

OptionGroup group_test_options();
// Throws UsageError if one of those is given without --by.
void refuse_group_test_options(const Arguments& arguments);

void run_group_test(Arguments& arguments);

}  // namespace spriss::cli
