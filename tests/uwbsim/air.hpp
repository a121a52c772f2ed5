// What joins virtual radios: a ring of samples in shared memory, indexed by the system's monotonic clock.
// Radios hear each other if they have the same air name, sample rate and frequency.
#pragma once

#include <algorithm>
#include <atomic>
#include <chrono>
#include <cmath>
#include <cstdint>
#include <cstring>
#include <stdexcept>
#include <string>
#include <thread>

#include <fcntl.h>
#include <sys/file.h>
#include <sys/mman.h>
#include <sys/statvfs.h>
#include <unistd.h>

using Tick = long long;

inline long long nowNs()
{
    return std::chrono::duration_cast<std::chrono::nanoseconds>(std::chrono::steady_clock::now().time_since_epoch()).count();
}

class Air {
public:
    static constexpr int Channels = 4;
    static constexpr Tick Page = 1024;

    Air(const std::string &name, double rate, double frequency, size_t channels) : rate_(rate)
    {
        while (pages_ * Page < std::min(2 * rate, 16e6))
            pages_ *= 2;
        bytes_ = Channels * pages_ * (sizeof(Tick) + Page * 2 * sizeof(int16_t));
        struct statvfs shm {};
        bool roomy = statvfs("/dev/shm", &shm) == 0 && shm.f_blocks * shm.f_frsize > 4 * bytes_;
        path_ = std::string(roomy ? "/dev/shm" : "/tmp") + "/uwbsim-" + std::to_string(getuid()) + "-" + name + "-"
            + std::to_string(std::llround(rate)) + "-" + std::to_string(std::llround(frequency));
        file_ = open(path_.c_str(), O_RDWR | O_CREAT | O_NOFOLLOW | O_CLOEXEC, 0600);
        if (file_ < 0 || flock(file_, LOCK_SH) != 0 || ftruncate(file_, off_t(bytes_)) != 0
            || (memory_ = mmap(nullptr, bytes_, PROT_READ | PROT_WRITE, MAP_SHARED, file_, 0)) == MAP_FAILED)
            throw std::runtime_error("cannot share " + path_ + ": " + std::strerror(errno));

        // Faulting the pages in as the stream reaches them can cost more time than a fast stream has.
        for (size_t page = 0; page < channels * pages_; page++)
            __atomic_fetch_add(at(int(page / pages_), Tick(page % pages_) * Page), 0, __ATOMIC_RELAXED);
    }

    Air(const Air &) = delete;
    Air &operator=(const Air &) = delete;

    ~Air()
    {
        munmap(memory_, bytes_);
        if (flock(file_, LOCK_EX | LOCK_NB) == 0)
            unlink(path_.c_str());
        close(file_);
    }

    Tick now() const { return ticks(nowNs()); }
    Tick ticks(long long ns) const { return std::llround((long double)ns * rate_ / 1e9L); }
    long long ns(Tick tick) const { return std::llround((long double)tick * 1e9L / rate_); }

    // The most that a radio can buffer without the ring wrapping onto it.
    Tick depth(double seconds) const { return std::min(Tick(seconds * rate_), Tick(pages_) * Page * 45 / 100); }

    // Sleeps until the clock reaches a tick, or the timeout passes. True if it got there.
    bool waitFor(Tick tick, long timeoutUs) const
    {
        long long wait = ns(tick) - nowNs();
        if (wait > 0)
            std::this_thread::sleep_for(std::chrono::nanoseconds(std::min(wait + 200000, timeoutUs * 1000LL)));
        return now() >= tick;
    }

    // A channel's I and Q from a tick to the end of its page, or null if nothing was sent then.
    const int16_t *heard(int channel, Tick tick) const
    {
        return stamp(channel, tick).load(std::memory_order_acquire) == tick / Page ? at(channel, tick) : nullptr;
    }

    int16_t *claim(int channel, Tick tick)
    {
        if (!heard(channel, tick)) {
            std::memset(at(channel, tick - tick % Page), 0, Page * 2 * sizeof(int16_t));
            stamp(channel, tick).store(tick / Page, std::memory_order_release);
        }
        return at(channel, tick);
    }

    void silence(int channel, Tick from, Tick to)
    {
        for (Tick tick = from; tick < to; tick += Page - tick % Page)
            stamp(channel, tick).store(0);
    }

private:
    size_t slot(int channel, Tick tick) const { return channel * pages_ + size_t(tick / Page) % pages_; }
    std::atomic<Tick> &stamp(int channel, Tick tick) const { return static_cast<std::atomic<Tick> *>(memory_)[slot(channel, tick)]; }

    int16_t *at(int channel, Tick tick) const
    {
        auto *samples = reinterpret_cast<int16_t *>(static_cast<Tick *>(memory_) + Channels * pages_);
        return samples + 2 * (slot(channel, tick) * Page + size_t(tick % Page));
    }

    double rate_;
    size_t pages_ = 512, bytes_;
    std::string path_;
    int file_;
    void *memory_;
};
