#include "host/bytes/codecs/codec.hpp"

namespace spriss {

const bool kHasBzip2 = false;
const Codec kBzip2Codec{kBzip2};

}  // namespace spriss
