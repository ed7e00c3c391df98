#include "kernels/dtw/work.hpp"

#include <chrono>
#include <future>
#include <system_error>
#include <vector>

namespace dosetrace::dtw {
namespace {

// Starting a thread takes about as long as this many cells.
constexpr double cells_per_thread = 500'000;
constexpr std::chrono::milliseconds poll_every{50};

struct Stopped : std::exception {};

}  // namespace

void run_in_parallel(std::int64_t threads, double cells, const Poll& poll,
                     const std::function<void(Progress&)>& work) {
    std::atomic<bool> stop = false;
    const auto run = [&](const Poll& own_poll) {
        Progress progress([&] {
            if (stop) throw Stopped{};
            own_poll();
        });
        try {
            work(progress);
        } catch (const Stopped&) {
            return;
        } catch (...) {
            stop = true;
            throw;
        }
    };
    std::vector<std::future<void>> others;  // each waits for its thread when it is destroyed
    try {
        for (; threads > 1 && cells > 2 * cells_per_thread; --threads) {
            cells -= cells_per_thread;
            try {
                others.push_back(std::async(std::launch::async, run, [] {}));
            } catch (const std::system_error&) {
                break;  // the threads that did start take all of the tasks
            }
        }
        run(poll);
        for (std::future<void>& other : others) {
            while (other.wait_for(poll_every) != std::future_status::ready) poll();
            other.get();
        }
    } catch (...) {
        stop = true;
        throw;
    }
}

}  // namespace dosetrace::dtw
