#include <algorithm>
#include <nuboltz/files/hdf5.hpp>
#include <nuboltz/files/lzf.hpp>

namespace nuboltz::hdf5 {
namespace {

using Bytes = std::span<const unsigned char>;

/// The stream is a row of items. The first byte of each has a length in its top three bits. If that
/// is 0, bytes follow as they are; else earlier ones are repeated. Returns the unpacked size, or 0
/// if the stream is damaged. Without a target it only counts.
std::size_t unpack_lzf(Bytes packed, unsigned char* target) {
  std::size_t size = 0;
  while (!packed.empty()) {
    const std::size_t code = packed[0] >> 5U;
    const std::size_t low_bits = packed[0] & 31U;
    const std::size_t item = code == 0 ? low_bits + 2 : 2 + code / 7;
    if (item > packed.size()) {
      return 0;
    }
    const std::size_t length = code == 0 ? low_bits + 1 : code + 2 + code / 7 * packed[1];
    const std::size_t distance = code == 0 ? 0 : low_bits * 256 + packed[item - 1] + 1;
    if (distance > size) {
      return 0;
    }
    for (std::size_t byte = 0; target != nullptr && byte < length; ++byte) {
      target[size + byte] = code == 0 ? packed[1 + byte] : target[size + byte - distance];
    }
    size += length;
    packed = packed.subspan(item);
  }
  return size;
}

/// h5py gives the size of a chunk as the third parameter.
std::size_t lzf_filter(unsigned flags, std::size_t parameter_count, const unsigned* parameters,
                       std::size_t bytes, std::size_t* capacity, void** buffer) {
  const Bytes packed(static_cast<const unsigned char*>(*buffer), bytes);
  const std::size_t size = (flags & H5Z_FLAG_REVERSE) != 0 ? unpack_lzf(packed, nullptr) : 0;
  if (size == 0 || (parameter_count > 2 && size < parameters[2])) {
    return 0;
  }
  void* unpacked = H5allocate_memory(size, false);
  if (unpacked == nullptr) {
    return 0;
  }
  unpack_lzf(packed, static_cast<unsigned char*>(unpacked));
  H5free_memory(std::exchange(*buffer, unpacked));
  return *capacity = size;
}

}  // namespace

void provide_lzf() {
  constexpr H5Z_filter_t number = 32000;
  if (H5Zfilter_avail(number) <= 0) {
    const H5Z_class2_t filter{H5Z_CLASS_T_VERS, number, 0, 1, "lzf", nullptr, nullptr, lzf_filter};
    H5Zregister(&filter);
  }
}

}  // namespace nuboltz::hdf5
