// The whole public API. Failures are thrown as `spriss::Error`; nothing here prints or exits.
#pragma once

#include "spriss/assemble.hpp"
#include "spriss/combine.hpp"
#include "spriss/compare.hpp"
#include "spriss/count.hpp"
#include "spriss/doctor.hpp"
#include "spriss/error.hpp"
#include "spriss/filter.hpp"
#include "spriss/groups.hpp"
#include "spriss/info.hpp"
#include "spriss/profile.hpp"
#include "spriss/result.hpp"
#include "spriss/screen.hpp"
