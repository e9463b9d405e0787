#pragma once

#include <functional>
#include <random>

#include "device_functions.h"

namespace stand_in {

// Runs the blocks one after another, and a block's threads in turns from one barrier to the next. Both are
// in shuffled order. It ends the process if some threads wait at a barrier that the others never reach.
void run_grid(dim3 grid, dim3 block, const std::function<void()>& thread, std::mt19937& random);

}  // namespace stand_in
