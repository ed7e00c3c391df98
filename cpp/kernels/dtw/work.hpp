// Long work that can be shared among threads, and stopped.
#pragma once

#include <atomic>
#include <cstdint>
#include <functional>
#include <optional>
#include <utility>

namespace dosetrace::dtw {

// Is called on the caller's thread several times a second, and throws to stop the work.
using Poll = std::function<void()>;

// Counts the cells that one thread has done, and polls now and then.
class Progress {
  public:
    static constexpr std::int64_t cells_per_poll = std::int64_t{1} << 27;

    explicit Progress(Poll poll) : poll_(std::move(poll)) {}

    void count(std::int64_t cells) {
        cells_ += cells;
        if (cells_ < cells_per_poll) return;
        cells_ = 0;
        poll_();
    }

  private:
    Poll poll_;
    std::int64_t cells_ = 0;
};

// Hands out the numbers below `count`, each to one thread.
class Tasks {
  public:
    explicit Tasks(std::int64_t count) : count_(count) {}

    std::optional<std::int64_t> take() {
        const std::int64_t task = next_.fetch_add(1, std::memory_order_relaxed);
        return task < count_ ? std::optional(task) : std::nullopt;
    }

  private:
    std::int64_t count_;
    std::atomic<std::int64_t> next_ = 0;
};

// Runs `work` on this thread, and on as many more as a job of `cells` cells justifies. The first
// exception stops them all.
void run_in_parallel(std::int64_t threads, double cells, const Poll& poll,
                     const std::function<void(Progress&)>& work);

}  // namespace dosetrace::dtw
