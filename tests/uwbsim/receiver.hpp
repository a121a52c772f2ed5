// A virtual receive stream, with each driver's way of starting and of losing samples.
#pragma once

#include "behaviour.hpp"
#include "listener.hpp"

#include <SoapySDR/Errors.h>
#include <utility>

class Receiver {
public:
    Receiver(const Behaviour &behaviour, const StreamSetup &setup, bool int16)
        : b_(behaviour), s_(setup), clock_(setup.rate, b_.scene.ppm),
          listener_(b_.scene, setup.channels, setup.rate, setup.carrierHz, setup.spurHz), int16_(int16)
    {
    }

    bool active() const { return active_; }
    void setGain(size_t antenna, double gainDb) { listener_.setGain(antenna, gainDb); }

    int activate(int flags, long long timeNs)
    {
        bool timed = flags & SOAPY_SDR_HAS_TIME;
        if (unplugged_)
            throw std::runtime_error("the device is gone");
        if (timed && !s_.stamped)
            return SOAPY_SDR_NOT_SUPPORTED;
        if (!timed && b_.isUsrp() && s_.channels > 1)
            throw std::runtime_error("an immediate start would not align the channels");

        // Lime's clock counts from the moment its receiver starts.
        next_ = timed ? clock_.tickAt(timeNs + s_.epochNs) : clock_.now();
        next_ += timed && b_.is("lime") && timeNs < nowNs() / 2 ? clock_.now() : 0;
        late_ = b_.isUsrp() && timed && ((next_ < clock_.now() && !b_.isPatient) || (b_.has("late") && start_ == 0));
        start_ = start_ ? start_ : next_;
        slip_ = 0;
        active_ = true;
        listener_.relock();
        return 0;
    }

    void deactivate() { active_ = false; }

    int status() { return b_.is("lime") ? std::exchange(status_, SOAPY_SDR_TIMEOUT) : SOAPY_SDR_NOT_SUPPORTED; }

    int read(void *const *buffers, size_t wanted, int &flags, long long &timeNs, long timeoutUs)
    {
        if (flags != 0)
            throw std::runtime_error("the flags of a read were not cleared");
        if (late_)
            return SOAPY_SDR_STREAM_ERROR;
        if (int code = misbehave(flags, timeoutUs))
            return code;

        // A packet that is read in pieces has a time only for the first.
        bool continuing = fragment_ > 0;
        size_t count = std::min(wanted, continuing ? fragment_ : b_.mostPerCall);
        if (b_.has("slow"))
            count = std::min(count, 1 + size_t(random_() % 700));
        if (!active_ || !clock_.waitFor(next_ + Tick(count), b_.is("pluto") ? 1000 : timeoutUs))
            return b_.is("pluto") ? 0 : SOAPY_SDR_TIMEOUT;
        if (b_.isPatient && !claimAir(next_ + Tick(count) + Air::Page))
            return b_.is("pluto") ? 0 : SOAPY_SDR_TIMEOUT;
        if (b_.is("remote"))
            fragment_ = (continuing ? fragment_ : b_.mtu) - count;

        for (size_t antenna = 0; antenna < s_.channels; antenna++) {
            const Tick slip = antenna > 0 ? slip_ : 0;
            const Tick boardLag = antenna > 1 ? s_.secondBoardLag : 0;
            deliver(antenna, next_ - slip - boardLag, count, buffers[antenna]);
        }

        // Without true times a bladeRF still claims one, but always the same.
        if (!continuing)
            packetNs_ = s_.stamped ? clock_.timeNs(next_) - s_.epochNs : 0;
        timeNs = packetNs_;
        flags = b_.hasClock ? SOAPY_SDR_HAS_TIME : 0;
        if (fragment_ > 0)
            flags |= SOAPY_SDR_MORE_FRAGMENTS;
        next_ += Tick(count);
        return int(count);
    }

private:
    // False while a transmitter has still to write some of the air up to a tick.
    bool claimAir(Tick end)
    {
        listener_.sender().heardUntil = end;
        Tick written = listener_.sender().writtenUntil;
        return written == 0 || written >= end;
    }

    // A patient radio counts the time to a loss from the first burst, however late that came.
    Tick faultOrigin() const
    {
        bool losesSamples = b_.has("overflow") || b_.has("gap") || b_.has("misalign");
        if (!b_.isPatient || !losesSamples)
            return start_;
        Tick firstBurst = listener_.sender().firstBurst;
        return firstBurst > 0 ? firstBurst : next_;
    }

    // Returns what the read should, or 0 to go on.
    int misbehave(int &flags, long timeoutUs)
    {
        bool early = clock_.now() - start_ < clock_.ticks(b_.faultAt);
        bool due = active_ && next_ - faultOrigin() >= clock_.ticks(b_.faultAt) && fragment_ == 0;
        unplugged_ = unplugged_ || (due && b_.has("unplug"));
        if (unplugged_)
            throw std::runtime_error("the device is gone");
        if (due && b_.has("hang"))
            std::this_thread::sleep_for(std::chrono::hours(1));
        if ((due && b_.has("silent")) || (early && b_.has("slow"))) {
            std::this_thread::sleep_for(std::chrono::microseconds(timeoutUs));
            return SOAPY_SDR_TIMEOUT;
        }

        stormy_ = b_.has("storm") && !stormy_;
        if (stormy_)
            return overflow(500, flags);
        if (due && !std::exchange(faulted_, true)) {
            if (b_.has("overflow"))
                return overflow(b_.faultSamples, flags);
            if (b_.has("misalign")) {
                slip_ = Air::Page;
                return SOAPY_SDR_CORRUPTION;
            }
            if (b_.has("pause"))
                clock_.waitFor(clock_.now() + b_.faultSamples, 5000000);
            next_ += b_.has("gap") ? b_.faultSamples : 0;
        }

        Tick behind = clock_.now() - next_;
        const Tick depth = b_.isPatient ? Air::MaxDepth : s_.depth;
        return active_ && behind > depth ? overflow(behind, flags) : 0;
    }

    int overflow(Tick lost, int &flags)
    {
        next_ += lost;
        fragment_ = 0;
        if (b_.is("lime")) {
            // The channels' queues overflow separately, and stay apart until the stream restarts.
            status_ = SOAPY_SDR_OVERFLOW;
            slip_ = Air::Page;
        }

        if (b_.is("lime") || b_.is("pluto") || b_.is("remote") || (b_.is("bladerf") && !s_.stamped && !b_.has("storm")))
            return 0;
        flags = b_.is("hackrf") ? SOAPY_SDR_END_ABRUPT : 0;
        return SOAPY_SDR_OVERFLOW;
    }

    void deliver(size_t antenna, Tick tick, size_t count, void *buffer)
    {
        const float fullScale = float(b_.fullScale);
        const float step = 1 / fullScale;
        auto *integers = static_cast<int16_t *>(buffer);
        auto *floats = static_cast<float *>(buffer);
        if (b_.has("zeros"))
            std::memset(buffer, 0, count * (int16_ ? 4 : 8));
        else if (int16_)
            listener_.hear(antenna, tick, count, fullScale, [=](size_t i, int value) { integers[i] = int16_t(value); });
        else
            listener_.hear(antenna, tick, count, fullScale, [=](size_t i, int value) { floats[i] = float(value) * step; });
    }

    const Behaviour &b_;
    const StreamSetup s_;
    Clock clock_;
    Listener listener_;
    bool int16_;
    std::mt19937 random_{1};
    Tick start_ = 0;
    Tick next_ = 0;
    Tick slip_ = 0;
    long long packetNs_ = 0;
    size_t fragment_ = 0;
    int status_ = SOAPY_SDR_TIMEOUT;
    std::atomic<bool> active_{false};
    bool late_ = false;
    bool faulted_ = false;
    bool stormy_ = false;
    bool unplugged_ = false;
};
