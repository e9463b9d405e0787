#pragma once

#include <algorithm>

#include "thrust/execution_policy.h"

namespace thrust {

template <class T>
const T* lower_bound(Sequential /*policy*/, const T* first, const T* last, const T& value) {
    return std::lower_bound(first, last, value);
}

}  // namespace thrust
