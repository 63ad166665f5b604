#include "team.h"

#include <system_error>

#include "denormals.h"
#include "stay_awake.h"

namespace chirpd {
Team::Team(int threads) {
  try {
    for (int member = 1; member < threads; member++) helpers_.emplace_back(&Team::help, this, member);
  } catch (const std::system_error&) {
    stop();
    throw;
  }
}

Team::~Team() { stop(); }

void Team::stop() {
  {
    const std::lock_guard<std::mutex> lock(mutex_);
    stopping_ = true;
  }
  wake_.notify_all();
  for (std::thread& helper : helpers_) helper.join();
}

void Team::share(int count, const void* context, Call call) {
  if (helpers_.empty() || count < 2) {
    for (int index = 0; index < count; index++) call(context, index, 0);
    return;
  }
  front_ = 0;
  back_ = count;
  context_ = context;
  call_ = call;
  unfinished_ = count;
  unclaimed_ = count;
  if (sleepers_ > 0) {
    const std::lock_guard<std::mutex> lock(mutex_);
    wake_.notify_all();
  }
  work(0);
  while (unfinished_ > 0) std::this_thread::yield();
}

void Team::work(int member) {
  for (int left = unclaimed_; left > 0;) {
    if (!unclaimed_.compare_exchange_weak(left, left - 1)) continue;
    // The claim keeps share() from returning, so the fields stay as they are.
    // Working from both ends gives a thread the same tasks in each frame, and so the same memory.
    call_(context_, member % 2 ? --back_ : front_++, member);
    unfinished_--;
    left = unclaimed_;
  }
}

void Team::help(int member) {
  const FlushDenormals flush;
  const auto wanted = [this] { return unclaimed_ > 0 || stopping_; };
  while (!stopping_) {
    work(member);
    if (stayAwake(wanted)) continue;
    std::unique_lock<std::mutex> lock(mutex_);
    sleepers_++;
    wake_.wait(lock, wanted);
    sleepers_--;
  }
}

}  // namespace chirpd
