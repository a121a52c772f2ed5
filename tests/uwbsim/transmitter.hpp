// A virtual transmit stream, with each driver's way of timing, buffering and reporting bursts.
#pragma once

#include "air.hpp"
#include "behaviour.hpp"

#include <SoapySDR/Constants.h>
#include <SoapySDR/Errors.h>
#include <deque>
#include <fstream>
#include <utility>
#include <vector>

class Transmitter {
public:
    Transmitter(const Behaviour &behaviour, size_t channels, double rate, double frequency, double gainDb)
        : b_(behaviour), rate_(rate), air_(behaviour.air, rate, frequency, channels), gain_(float(std::min(std::pow(10, (gainDb - 10) / 20), 1.0))), held_(channels)
    {
        if (!b_.dump.empty())
            dump_.open(b_.dump, std::ios::binary);
    }

    void activate() { active_ = true; }

    // What has not gone out yet never does.
    void deactivate()
    {
        active_ = false;
        for (size_t channel = 0; channel < held_.size(); channel++)
            air_.silence(int(channel), air_.now(), next_);
    }

    int status(int &flags, long timeoutUs)
    {
        if (b_.is("pluto"))
            return SOAPY_SDR_NOT_SUPPORTED;
        if (events_.empty()) {
            std::this_thread::sleep_for(std::chrono::microseconds(timeoutUs));
            return SOAPY_SDR_TIMEOUT;
        }

        int event = events_.front();
        events_.pop_front();
        flags = event == 0 ? SOAPY_SDR_END_BURST : 0;
        return event;
    }

    int write(const void *const *buffers, size_t offered, int &flags, long long timeNs, long timeoutUs)
    {
        const int asked = std::exchange(flags, 0);
        bool due = double(written_) >= b_.faultAt * rate_;
        if (due && b_.has("unplug-tx"))
            return b_.is("pluto") ? 3 : throw std::runtime_error("the device is gone");
        if (!active_ || offered == 0)
            return SOAPY_SDR_TIMEOUT;
        if (due && b_.has("underflow") && !std::exchange(faulted_, true))
            air_.waitFor(next_ + 1000, 5000000);
        if (!inBurst_)
            beginBurst(asked & SOAPY_SDR_HAS_TIME, timeNs);
        else if ((asked & SOAPY_SDR_HAS_TIME) && sentInBurst_)
            throw std::runtime_error("a time was given in the middle of a burst");

        size_t count = std::min({offered, b_.mostPerCall, size_t(3000)});
        if (!dropping_ && !air_.waitFor(next_ + Tick(count) - air_.depth(b_.bufferSeconds), timeoutUs))
            return SOAPY_SDR_TIMEOUT;
        bool ends = (asked & SOAPY_SDR_END_BURST) && count == offered && !b_.is("hackrf");
        for (size_t channel = 0; channel < held_.size() && !dropping_; channel++) {
            auto *samples = static_cast<const float *>(buffers[channel]);
            held_[channel].insert(held_[channel].end(), samples, samples + 2 * count);
        }

        size_t held = held_[0].size() / 2;
        radiate(ends ? held : held - held % b_.transmitBlock);
        written_ += Tick(count);
        sentInBurst_ = true;
        if (ends && (b_.is("uhd") || b_.is("bladerf")))
            events_.push_back(0);
        inBurst_ = !ends;
        return int(count);
    }

private:
    void beginBurst(bool timed, long long timeNs)
    {
        timed = timed && b_.hasClock && !(b_.is("bladerf") && held_.size() > 1);
        Tick start = timed ? air_.ticks(timeNs) : std::max(next_, air_.now() + Tick(0.1 * rate_));
        dropping_ = timed && (start < std::max(air_.now(), next_) || (b_.has("late-tx") && !std::exchange(faulted_, true)));
        if (dropping_)
            events_.push_back(SOAPY_SDR_TIME_ERROR);
        else
            next_ = start;

        // UHD lines its channels up only by a time.
        skew_ = b_.is("uhd") && !timed ? 500 : 0;
        inBurst_ = true;
        sentInBurst_ = false;
    }

    void radiate(size_t count)
    {
        if (count > 0 && next_ < air_.now()) {
            next_ = air_.now() + Tick(0.1 * rate_);
            skew_ = b_.is("uhd") ? 500 : 0;
            if (!b_.is("bladerf"))
                events_.push_back(SOAPY_SDR_UNDERFLOW);
        }

        if (dump_.is_open())
            dump_.write(reinterpret_cast<const char *>(held_[0].data()), std::streamsize(2 * count * sizeof(float))).flush();
        for (size_t channel = 0; channel < held_.size(); channel++) {
            for (size_t done = 0, piece; done < count; done += piece) {
                Tick tick = next_ + Tick(done) + (channel ? skew_ : 0);
                piece = std::min(count - done, size_t(Air::Page - tick % Air::Page));
                int16_t *out = air_.claim(int(channel), tick);
                const float *in = held_[channel].data() + 2 * done;

                // Scaled and cast with no clamp, so +1.0 wraps.
                for (size_t i = 0; i < 2 * piece; i++)
                    out[i] = int16_t(gain_ * float(int16_t(int32_t(in[i] * 32768))));
            }

            held_[channel].erase(held_[channel].begin(), held_[channel].begin() + 2 * long(count));
        }

        next_ += Tick(count);
    }

    const Behaviour &b_;
    double rate_;
    Air air_;
    float gain_;
    std::vector<std::vector<float>> held_;
    std::deque<int> events_;
    std::ofstream dump_;
    Tick next_ = 0, skew_ = 0, written_ = 0;
    bool active_ = false, inBurst_ = false, sentInBurst_ = false, dropping_ = false, faulted_ = false;
};
