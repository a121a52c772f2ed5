// A radio's sample clock, which may run fast or slow against the computer's monotonic one.
#pragma once

#include <algorithm>
#include <chrono>
#include <cmath>
#include <thread>

using Tick = long long;

inline long long nowNs()
{
    return std::chrono::duration_cast<std::chrono::nanoseconds>(std::chrono::steady_clock::now().time_since_epoch()).count();
}

class Clock {
public:
    Clock(double rate, double ppm) : rate_(rate), trueRate_(rate * (1 + ppm * 1e-6L)) {}

    Tick now() const { return std::llround(nowNs() * trueRate_ / 1e9L); }
    Tick ticks(double seconds) const { return Tick(seconds * rate_); }

    // The radio's own idea of time, which takes its rate to be exact.
    long long timeNs(Tick tick) const { return std::llround(tick * 1e9L / rate_); }
    Tick tickAt(long long timeNs) const { return std::llround(timeNs * (long double)rate_ / 1e9L); }

    // Sleeps until the clock reaches a tick, or the timeout passes. True if it got there.
    bool waitFor(Tick tick, long timeoutUs) const
    {
        long long wait = std::llround(tick * 1e9L / trueRate_) - nowNs();
        if (wait > 0)
            std::this_thread::sleep_for(std::chrono::nanoseconds(std::min(wait + 200000, timeoutUs * 1000LL)));
        return now() >= tick;
    }

private:
    double rate_;
    long double trueRate_;
};
