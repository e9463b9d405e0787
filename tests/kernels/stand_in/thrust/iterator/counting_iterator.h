#pragma once

namespace thrust {

template <class T>
class counting_iterator {  // NOLINT(*-naming): the name is Thrust's
public:
    explicit counting_iterator(T first) : first_(first) {}

    T operator[](int index) const { return first_ + static_cast<T>(index); }

private:
    T first_;
};

}  // namespace thrust
