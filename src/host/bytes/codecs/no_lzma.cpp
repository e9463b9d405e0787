#include "host/bytes/codecs/codec.hpp"

namespace spriss {

const bool kHasLzma = false;
const Codec kXzCodec{kLzma};

}  // namespace spriss
