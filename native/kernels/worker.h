#pragma once

#include <atomic>
#include <condition_variable>
#include <deque>
#include <future>
#include <mutex>
#include <thread>

#include "stay_awake.h"

namespace chirpd {

// A thread that takes whole frames, in the order given. It holds at most one job for each chain.
class Worker {
 public:
  Worker() : thread_(&Worker::work, this) {}

  // Finishes the jobs that are waiting.
  ~Worker() {
    give({});
    thread_.join();
  }

  // An empty job ends the thread.
  void give(std::packaged_task<void()> job) {
    const std::lock_guard<std::mutex> lock(mutex_);
    jobs_.push_back(std::move(job));
    waiting_++;
    wake_.notify_one();
  }

 private:
  void work() {
    for (;;) {
      stayAwake([this] { return waiting_ > 0; });
      std::unique_lock<std::mutex> lock(mutex_);
      wake_.wait(lock, [this] { return !jobs_.empty(); });
      std::packaged_task<void()> job = std::move(jobs_.front());
      jobs_.pop_front();
      waiting_--;
      lock.unlock();
      if (!job.valid()) return;
      job();
    }
  }

  std::mutex mutex_;
  std::condition_variable wake_;
  std::deque<std::packaged_task<void()>> jobs_;
  std::atomic<int> waiting_{0};
  std::thread thread_;
};

}  // namespace chirpd
