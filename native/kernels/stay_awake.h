#pragma once

#include <chrono>
#include <thread>

namespace chirpd {

// Waking a thread takes about as long as a small task, so one stays up across a short gap. Returns whether
// `ready` came true meanwhile.
template <class Ready>
bool stayAwake(const Ready& ready) {
  const auto bedtime = std::chrono::steady_clock::now() + std::chrono::microseconds(200);
  while (!ready() && std::chrono::steady_clock::now() < bedtime) std::this_thread::yield();
  return ready();
}

}  // namespace chirpd
