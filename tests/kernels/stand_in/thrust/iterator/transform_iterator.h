#pragma once

#include <cstddef>

namespace thrust {

template <class T, class Function>
struct Transformed {
    auto operator[](int index) const { return function(base[index]); }
    Transformed operator+(std::ptrdiff_t items) const { return {base + items, function}; }

    const T* base;
    Function function;
};

template <class T, class Function>
Transformed<T, Function> make_transform_iterator(const T* base, Function function) {
    return {base, function};
}

}  // namespace thrust
