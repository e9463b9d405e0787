#pragma once

#include <algorithm>

#include "thrust/execution_policy.h"

namespace thrust {

template <class T>
const T* lower_bound(Sequential /*policy*/, const T* first, const T* last, const T& value) {
    return std::lower_bound(first, last, value);
}

template <class T>
const T* upper_bound(Sequential /*policy*/, const T* first, const T* last, const T& value) {
    return std::upper_bound(first, last, value);
}

}  // namespace thrust
