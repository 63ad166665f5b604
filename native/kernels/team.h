#pragma once

#include <atomic>
#include <condition_variable>
#include <mutex>
#include <thread>
#include <vector>

namespace chirpd {

// Work on fewer cells of a map than this costs more to hand to another core than to do.
constexpr int kCellsInTask = 1 << 15;

// The caller and some helper threads, sharing out numbered tasks. A helper that wakes late only finds less to
// do.
class Team {
 public:
  explicit Team(int threads);
  ~Team();

  int size() const { return static_cast<int>(helpers_.size()) + 1; }

  // Runs task(index, member) for each index under `count`, and returns when all are done. Tasks must not
  // throw.
  template <class Task>
  void share(int count, const Task& task) {
    share(count, &task, [](const void* context, int index, int member) {
      (*static_cast<const Task*>(context))(index, member);
    });
  }

 private:
  using Call = void (*)(const void* context, int index, int member);
  void share(int count, const void* context, Call call);
  void work(int member);
  void help(int member);
  void stop();

  std::vector<std::thread> helpers_;
  std::mutex mutex_;
  std::condition_variable wake_;
  std::atomic<bool> stopping_{false};
  std::atomic<int> unclaimed_{0}, unfinished_{0}, sleepers_{0}, front_{0}, back_{0};
  const void* context_ = nullptr;
  Call call_ = nullptr;
};

}  // namespace chirpd
