#pragma once

#include <sys/mman.h>

#include <cstdlib>
#include <cstring>
#include <memory>
#include <new>

namespace chirpd {

// Zeroed floats that start on a cache line.
class AlignedFloats {
 public:
  AlignedFloats() = default;

  explicit AlignedFloats(size_t count) : size_(count) {
    // A cube on small pages overflows the TLB, and fills the cache's sets unevenly.
    constexpr size_t kHugePage = 2 << 20;
    size_t bytes = count * sizeof(float);
    const bool huge = bytes >= kHugePage / 2;
    if (huge) bytes = (bytes + kHugePage - 1) / kHugePage * kHugePage;
    void* memory = nullptr;
    if (posix_memalign(&memory, huge ? kHugePage : 64, bytes ? bytes : 1)) throw std::bad_alloc();
#ifdef MADV_HUGEPAGE
    if (huge) madvise(memory, bytes, MADV_HUGEPAGE);
#endif
    data_.reset(static_cast<float*>(std::memset(memory, 0, bytes)));
  }

  float* data() const { return data_.get(); }
  size_t size() const { return size_; }

 private:
  struct Free {
    void operator()(float* memory) const { std::free(memory); }
  };
  std::unique_ptr<float, Free> data_;
  size_t size_ = 0;
};

}  // namespace chirpd
