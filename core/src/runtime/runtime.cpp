#include "core/internal/runtime/runtime.hpp"

#include <atomic>
#include <condition_variable>
#include <future>
#include <map>
#include <mutex>
#include <thread>
#include <utility>
#include <vector>

#include <boost/asio/io_context.hpp>
#include <boost/asio/posix/stream_descriptor.hpp>
#include <boost/asio/post.hpp>
#include <boost/asio/steady_timer.hpp>
#include <boost/asio/strand.hpp>
#include <pthread.h>

namespace chorus {

namespace asio = boost::asio;

struct Runtime::State {
  State() = default;
  State(const State&) = delete;
  State& operator=(const State&) = delete;
  ~State() {
    io.stop();
    for (std::thread& worker : workers) {
      worker.join();
    }
  }

  bool real = false;
  FailureHandler on_failure;
  asio::io_context io;
  asio::executor_work_guard<asio::io_context::executor_type> work{io.get_executor()};
  std::vector<std::thread> workers;

  std::mutex mutex;
  std::condition_variable changed;
  std::exception_ptr failure;
  std::atomic<Time> virtual_now{};
  std::multimap<Time, Task> virtual_timers;  // equal times keep their order

  void fail(std::exception_ptr error) {
    if (on_failure) {
      on_failure(std::exchange(error, nullptr));
    }
    const std::scoped_lock lock(mutex);
    if (!failure) {
      failure = std::move(error);
    }
    changed.notify_all();
  }

  void rethrow_failure() {
    if (failure) {
      std::rethrow_exception(std::exchange(failure, nullptr));
    }
  }

  bool fire_next_timer(Time limit) {
    std::unique_lock lock(mutex);
    if (virtual_timers.empty() || virtual_timers.begin()->first > limit) {
      return false;
    }
    auto timer = virtual_timers.extract(virtual_timers.begin());
    lock.unlock();
    virtual_now = std::max(virtual_now.load(), timer.key());
    timer.mapped()();
    return true;
  }

  bool drive_until(const std::function<bool()>& done, Time limit) {
    for (;;) {
      io.poll();
      rethrow_failure();
      if (done()) {
        return true;
      }
      if (!fire_next_timer(limit)) {
        virtual_now = limit == Time::max() ? virtual_now.load() : std::max(virtual_now.load(), limit);
        return false;
      }
    }
  }

  bool block_until(const std::function<bool()>& done, Time limit) {
    std::unique_lock lock(mutex);
    const bool came_true = changed.wait_until(lock, limit, [&] { return failure || done(); });
    rethrow_failure();
    return came_true;
  }
};

Runtime::Runtime(Clock clock, int workers, const ThreadOptions& threads, FailureHandler on_failure)
    : state_(std::make_unique<State>()) {
  state_->real = clock == Clock::real_time;
  state_->on_failure = std::move(on_failure);
  for (int i = 0; state_->real && i < workers; ++i) {
    std::packaged_task<void()> set_up([&] { apply_to_this_thread(threads); });
    std::future<void> ready = set_up.get_future();
    state_->workers.emplace_back([&io = state_->io, set_up = std::move(set_up)]() mutable {
      pthread_setname_np(pthread_self(), "chorus-actor");
      set_up();
      io.run();
    });
    ready.get();
  }
}

Runtime::~Runtime() = default;

Time Runtime::now() const { return state_->real ? std::chrono::steady_clock::now() : state_->virtual_now.load(); }

bool Runtime::on_real_clock() const { return state_->real; }

bool Runtime::wait_until(const std::function<bool()>& done, Time limit) {
  return state_->real ? state_->block_until(done, limit) : state_->drive_until(done, limit);
}

void Runtime::wake() {
  const std::scoped_lock lock(state_->mutex);
  state_->changed.notify_all();
}

struct Mailbox::State {
  State(Runtime::State& owner, std::size_t most, Task failed)
      : runtime(owner), strand(asio::make_strand(owner.io)), capacity(most), on_failure(std::move(failed)) {}

  void run(const Task& task) {
    const std::scoped_lock lock(running);
    try {
      if (!closed) {
        task();
      }
    } catch (...) {
      runtime.fail(std::current_exception());
      if (on_failure) {
        on_failure();
      }
    }
  }

  Runtime::State& runtime;
  asio::strand<asio::io_context::executor_type> strand;
  std::size_t capacity;
  Task on_failure;
  std::atomic<std::size_t> offered{0};
  std::mutex running;
  bool closed = false;
};

Mailbox::Mailbox(Runtime& runtime, std::size_t capacity, Task on_failure)
    : state_(std::make_shared<State>(*runtime.state_, capacity, std::move(on_failure))) {}

bool Mailbox::offer(Task task) const {
  if (state_->offered++ >= state_->capacity) {
    --state_->offered;
    return false;
  }
  asio::post(state_->strand, [state = state_, task = std::move(task)] {
    --state->offered;
    state->run(task);
  });
  return true;
}

void Mailbox::send(Task task) const {
  asio::post(state_->strand, [state = state_, task = std::move(task)] { state->run(task); });
}

void Mailbox::send_at(Time when, Task task) const {
  Runtime::State& runtime = state_->runtime;
  Task deliver = [mailbox = *this, task = std::move(task)]() mutable { mailbox.send(std::move(task)); };
  if (runtime.real) {
    auto timer = std::make_shared<asio::steady_timer>(runtime.io, when);
    timer->async_wait([timer, deliver = std::move(deliver)](boost::system::error_code) { deliver(); });
  } else {
    const std::scoped_lock lock(runtime.mutex);
    runtime.virtual_timers.emplace(when, std::move(deliver));
  }
}

std::shared_ptr<void> Mailbox::watch(int descriptor, Task task) const {
  using Descriptor = asio::posix::stream_descriptor;
  struct Watch : std::enable_shared_from_this<Watch> {
    Watch(std::shared_ptr<State> owner, int number, Task work)
        : state(std::move(owner)), watched(state->strand, number), task(std::move(work)) {}

    void wait(Descriptor::wait_type type) {
      watched.async_wait(type, [self = shared_from_this(), type](boost::system::error_code /*error*/) {
        self->state->run([&] {
          // Waiting comes first, so that nothing that arrives during the task is missed.
          if (self->watched.is_open()) {
            self->wait(type);
            self->task();
          }
        });
      });
    }

    std::shared_ptr<State> state;
    Descriptor watched;
    Task task;
  };
  const auto watch = std::make_shared<Watch>(state_, descriptor, std::move(task));
  watch->wait(Descriptor::wait_read);
  watch->wait(Descriptor::wait_error);
  return {watch.get(), [watch](void* /*watch*/) { static_cast<void>(watch->watched.release()); }};
}

void Mailbox::call(const Task& task) const {
  auto packaged = std::make_shared<std::packaged_task<void()>>(task);
  std::future<void> result = packaged->get_future();
  send([packaged = std::move(packaged)] { (*packaged)(); });
  if (!state_->runtime.real) {
    state_->runtime.io.poll();
  }
  result.get();
}

void Mailbox::close() const {
  const std::scoped_lock lock(state_->running);
  state_->closed = true;
}

}  // namespace chorus
