// A virtual transmit stream, with each driver's way of timing, buffering and reporting bursts.
#pragma once

#include "behaviour.hpp"

#include <SoapySDR/Errors.h>
#include <SoapySDR/Logger.hpp>
#include <deque>
#include <fstream>
#include <utility>
#include <vector>

class Transmitter {
public:
    // A gain of this many dB or more sends the samples at their own level.
    static constexpr double UnityGainDb = 10;

    Transmitter(const Behaviour &behaviour, const StreamSetup &setup, double gainDb)
        : b_(behaviour), s_(setup), clock_(setup.rate, b_.scene.ppm), air_(b_.scene.air, setup.rate, setup.carrierHz, setup.channels),
          gain_(float(std::min(std::pow(10, (gainDb - UnityGainDb) / 20), 1.0))), held_(setup.channels)
    {
        air_.sender().ppm = b_.scene.ppm;
        air_.sender().carrierHz = setup.carrierHz;
        if (!b_.dump.empty())
            dump_.open(b_.dump, std::ios::binary);
    }

    // A HackRF starts at once, on an empty queue.
    void activate()
    {
        active_ = true;
        if (b_.is("hackrf"))
            events_.push_back(SOAPY_SDR_UNDERFLOW);
    }

    // What has not gone out yet never does.
    void deactivate()
    {
        active_ = inBurst_ = false;
        skew_ = 0;
        air_.sender().writtenUntil = 0;
        for (size_t channel = 0; channel < held_.size(); channel++) {
            air_.silence(int(channel), clock_.now(), next_);
            held_[channel].clear();
        }

        next_ = 0;
        if (leads_.size() > 4)
            SoapySDR::logf(SOAPY_SDR_INFO, "the lead went from %.1f to %.1f ms", leads_[2], leads_[leads_.size() - 2]);
    }

    int status(int &flags, long timeoutUs)
    {
        if (b_.is("pluto"))
            return SOAPY_SDR_NOT_SUPPORTED;
        if (b_.is("hackrf") && next_ > 0 && next_ < clock_.now() + pipeline() && !std::exchange(drained_, true))
            events_.push_back(SOAPY_SDR_UNDERFLOW);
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
        bool due = written_ >= clock_.ticks(b_.faultAt);
        if (due && b_.has("unplug-tx"))
            return b_.is("pluto") ? 3 : throw std::runtime_error("the device is gone");
        if (due && b_.has("hang-tx"))
            std::this_thread::sleep_for(std::chrono::hours(1));
        if (!active_ || offered == 0)
            return SOAPY_SDR_TIMEOUT;
        if (due && b_.has("underflow") && !std::exchange(faulted_, true)) {
            air_.sender().writtenUntil = 0;
            starved_ = true;
            clock_.waitFor(next_ + clock_.ticks(b_.is("lime") ? 0.15 : 0.001), 5000000);
        }
        if (!inBurst_)
            beginBurst(asked & SOAPY_SDR_HAS_TIME, timeNs);
        else if ((asked & SOAPY_SDR_HAS_TIME) && sentInBurst_)
            throw std::runtime_error("a time was given in the middle of a burst");

        // The buffer fills, and from the burst's start it empties at the sample rate.
        size_t count = std::min({offered, b_.mostPerCall, size_t(3000)});
        Tick roomAt = next_ + Tick(count) - s_.depth;
        if (!dropping_ && roomAt > burstStart_ && !clock_.waitFor(roomAt, timeoutUs))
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
        if (ends && (b_.isUsrp() || b_.is("bladerf")))
            events_.push_back(0);
        inBurst_ = !ends;
        air_.sender().writtenUntil = b_.isPatient && inBurst_ && !dropping_ ? next_ : 0;
        return int(count);
    }

private:
    // How long samples take from an empty queue to the air. A HackRF has four transfers of zeros in flight.
    Tick pipeline() const { return b_.is("hackrf") ? 4 * Tick(b_.mtu) : clock_.ticks(0.001); }

    void beginBurst(bool timed, long long timeNs)
    {
        timed = timed && s_.stamped;
        Tick start = timed ? clock_.tickAt(timeNs + s_.epochNs) : std::max(next_, clock_.now() + pipeline());
        bool isLate = start < std::max(clock_.now(), next_);
        if (b_.isPatient) {
            start = std::max(start, next_);
            air_.sender().writtenUntil = start;
            start = std::max(start, air_.sender().heardUntil.load());
        }

        dropping_ = timed && ((isLate && !b_.isPatient) || (b_.has("late-tx") && !std::exchange(faulted_, true)));
        if (dropping_)
            events_.push_back(SOAPY_SDR_TIME_ERROR);
        else
            next_ = start;
        if (air_.sender().firstBurst == 0)
            air_.sender().firstBurst = start;

        // UHD lines its channels up only by a time.
        if (b_.isUsrp())
            skew_ = timed ? 0 : 500;
        burstStart_ = timed ? start : 0;
        inBurst_ = true;
        sentInBurst_ = false;
    }

    // UHD's channels resume apart. Lime's do after a tenth of a second dry, and stay so until the stream restarts.
    void underflow()
    {
        if (b_.isUsrp() || (b_.is("lime") && clock_.now() - next_ > clock_.ticks(0.1)))
            skew_ = 510;
        if (!b_.is("bladerf"))
            events_.push_back(SOAPY_SDR_UNDERFLOW);
    }

    void radiate(size_t count)
    {
        if (count == 0)
            return;
        if (next_ < clock_.now() && (!b_.isPatient || std::exchange(starved_, false))) {
            if (radiated_)
                underflow();
            next_ = clock_.now() + pipeline();
        }

        if (dump_.is_open())
            dump_.write(reinterpret_cast<const char *>(held_[0].data()), std::streamsize(2 * count * sizeof(float))).flush();
        for (size_t channel = 0; channel < held_.size(); channel++) {
            // Scaled and cast with no clamp, so +1.0 wraps.
            auto value = [in = held_[channel].data(), gain = gain_](size_t i) {
                const int16_t wrapped = int16_t(int32_t(in[i] * 32768));
                return int16_t(gain * float(wrapped));
            };
            const Tick skew = channel > 0 ? skew_ : 0;
            const Tick boardLag = channel > 1 ? s_.secondBoardLag : 0;
            air_.send(int(channel), next_ + skew + boardLag, count, value);
            held_[channel].erase(held_[channel].begin(), held_[channel].begin() + 2 * long(count));
        }

        next_ += Tick(count);
        radiated_ = true;
        drained_ = false;
        leads_.resize(size_t(written_ / clock_.ticks(1)) + 1);
        leads_.back() = std::max(leads_.back(), 1e3 * double(next_ - clock_.now()) / s_.rate);
    }

    const Behaviour &b_;
    const StreamSetup s_;
    Clock clock_;
    Air air_;
    float gain_;
    std::vector<std::vector<float>> held_;
    std::vector<double> leads_; // the most that was queued in each second, in ms
    std::deque<int> events_;
    std::ofstream dump_;
    Tick next_ = 0;
    Tick burstStart_ = 0;
    Tick skew_ = 0;
    Tick written_ = 0;
    bool starved_ = false;
    bool active_ = false;
    bool inBurst_ = false;
    bool sentInBurst_ = false;
    bool dropping_ = false;
    bool faulted_ = false;
    bool radiated_ = false;
    bool drained_ = false;
};
