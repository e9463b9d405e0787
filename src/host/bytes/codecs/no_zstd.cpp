#include "host/bytes/codecs/codec.hpp"

namespace spriss {

const bool kHasZstd = false;
const Codec kZstdCodec{kZstd};

}  // namespace spriss
