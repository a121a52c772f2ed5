// What joins virtual radios: a ring of samples in shared memory, indexed by the ticks of the one transmitter on it.
// Radios hear each other if they have the same air name and sample rate, and their carriers round to the same 5 MHz.
#pragma once

#include "clock.hpp"

#include <atomic>
#include <cstdint>
#include <cstring>
#include <stdexcept>
#include <string>

#include <fcntl.h>
#include <sys/file.h>
#include <sys/mman.h>
#include <sys/statvfs.h>
#include <unistd.h>

class Air {
public:
    static constexpr int Channels = 4;
    static constexpr Tick Page = 1024;
    static constexpr Tick Pages = 16384;

    // The most that a radio can buffer without the ring wrapping onto it.
    static constexpr Tick MaxDepth = Pages * Page * 45 / 100;

    struct Sender {
        std::atomic<double> carrierHz;
        std::atomic<double> ppm;

        // What keeps patient radios in step: the end of an unfinished burst, how far a receiver has listened, and the first burst's start.
        std::atomic<Tick> writtenUntil;
        std::atomic<Tick> heardUntil;
        std::atomic<Tick> firstBurst;
    };

    Air(const std::string &name, double rate, double carrierHz, size_t channels)
    {
        struct statvfs shm {};
        bool roomy = statvfs("/dev/shm", &shm) == 0 && shm.f_blocks * shm.f_frsize > 4 * sizeof(Shared);
        path_ = std::string(roomy ? "/dev/shm" : "/tmp") + "/uwbsim-" + std::to_string(getuid()) + "-" + name + "-"
            + std::to_string(std::llround(rate)) + "-" + std::to_string(5 * std::llround(carrierHz / 5e6));
        file_ = open(path_.c_str(), O_RDWR | O_CREAT | O_NOFOLLOW | O_CLOEXEC, 0600);
        void *memory = MAP_FAILED;
        if (file_ >= 0 && flock(file_, LOCK_SH) == 0 && ftruncate(file_, sizeof(Shared)) == 0)
            memory = mmap(nullptr, sizeof(Shared), PROT_READ | PROT_WRITE, MAP_SHARED, file_, 0);
        if (memory == MAP_FAILED)
            throw std::runtime_error("cannot share " + path_ + ": " + std::strerror(errno));
        shared_ = static_cast<Shared *>(memory);

        // Faulting the pages in as the stream reaches them can cost more time than a fast stream has.
        for (Tick page = 0; rate > 4e6 && page < Tick(channels) * Pages; page++)
            __atomic_fetch_add(at(int(page / Pages), page * Page), 0, __ATOMIC_RELAXED);
    }

    Air(const Air &) = delete;
    Air &operator=(const Air &) = delete;

    ~Air()
    {
        munmap(shared_, sizeof(Shared));
        if (flock(file_, LOCK_EX | LOCK_NB) == 0)
            unlink(path_.c_str());
        close(file_);
    }

    // Its carrier is 0 until something has transmitted.
    Sender &sender() const { return shared_->sender; }

    // A channel's I and Q from a tick to the end of its page, or null if nothing was sent then.
    const int16_t *heard(int channel, Tick tick) const
    {
        return stamp(channel, tick).load(std::memory_order_acquire) == tick / Page ? at(channel, tick) : nullptr;
    }

    // Writes value(0) and value(1) as the first I and Q, and so on.
    template <typename Value> void send(int channel, Tick first, size_t count, Value value)
    {
        for (size_t done = 0, piece; done < count; done += piece) {
            Tick tick = first + Tick(done);
            piece = std::min(count - done, size_t(Page - tick % Page));
            int16_t *out = claim(channel, tick);
            for (size_t i = 0; i < 2 * piece; i++)
                out[i] = value(2 * done + i);
        }
    }

    void silence(int channel, Tick from, Tick to)
    {
        for (Tick tick = from; tick < to; tick += Page - tick % Page)
            stamp(channel, tick).store(0);
    }

private:
    struct Shared {
        Sender sender;
        std::atomic<Tick> stamps[Channels][Pages];
        alignas(4096) int16_t samples[Channels][Pages * Page * 2];
    };

    std::atomic<Tick> &stamp(int channel, Tick tick) const { return shared_->stamps[channel][tick / Page % Pages]; }
    int16_t *at(int channel, Tick tick) const { return &shared_->samples[channel][2 * (tick % (Pages * Page))]; }

    int16_t *claim(int channel, Tick tick)
    {
        if (!heard(channel, tick)) {
            std::memset(at(channel, tick - tick % Page), 0, Page * 2 * sizeof(int16_t));
            stamp(channel, tick).store(tick / Page, std::memory_order_release);
        }
        return at(channel, tick);
    }

    std::string path_;
    int file_;
    Shared *shared_;
};
