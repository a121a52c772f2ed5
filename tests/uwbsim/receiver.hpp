// A virtual receive stream: the air through a flat channel, with each driver's way of starting and of losing samples.
#pragma once

#include "air.hpp"
#include "behaviour.hpp"

#include <SoapySDR/Constants.h>
#include <SoapySDR/Errors.h>
#include <array>
#include <complex>
#include <random>
#include <utility>
#include <vector>

class Receiver {
public:
    Receiver(const Behaviour &behaviour, size_t channels, double rate, double frequency, double gainDb, bool int16)
        : b_(behaviour), channels_(channels), rate_(rate), air_(behaviour.air, rate, frequency, channels), gain_(float(std::pow(10, (gainDb - 30) / 20))),
          int16_(int16)
    {
        // The SNR holds for the usual level, 1/32, in half the stream's bandwidth.
        std::normal_distribution<float> normal(0, gain_ * float(std::sqrt(std::pow(10, -b_.snrDb / 10) / 32)));
        std::generate(noise_.begin(), noise_.end(), [&] { return normal(random_); });
        for (Tick i = 0; i < Air::Page; i++) {
            turnRe_[size_t(i)] = float(std::cos(Tau * b_.carrierOffsetHz * double(i) / rate));
            turnIm_[size_t(i)] = float(std::sin(Tau * b_.carrierOffsetHz * double(i) / rate));
        }
    }

    bool active() const { return active_; }

    int activate(int flags, long long timeNs)
    {
        bool timed = flags & SOAPY_SDR_HAS_TIME;
        if (unplugged_)
            throw std::runtime_error("the device is gone");
        if (timed && !stamped())
            return SOAPY_SDR_NOT_SUPPORTED;
        if (!timed && b_.is("uhd") && channels_ > 1)
            throw std::runtime_error("an immediate start would not align the channels");

        // Lime's clock counts from the moment its receiver starts.
        next_ = !timed ? air_.now() : air_.ticks(timeNs) + (b_.is("lime") && timeNs < nowNs() / 2 ? air_.now() : 0);
        late_ = b_.is("uhd") && timed && (next_ < air_.now() || (b_.has("late") && start_ == 0));
        start_ = start_ ? start_ : next_;
        slip_ = 0;
        active_ = true;
        for (double &phase : phases_)
            phase = std::uniform_real_distribution<double>(0, 1)(random_);
        return 0;
    }

    void deactivate() { active_ = false; }

    int status()
    {
        if (!b_.is("lime"))
            return SOAPY_SDR_NOT_SUPPORTED;
        return std::exchange(status_, SOAPY_SDR_TIMEOUT);
    }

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
        if (!active_ || !air_.waitFor(next_ + Tick(count), b_.is("pluto") ? 1000 : timeoutUs))
            return b_.is("pluto") ? 0 : SOAPY_SDR_TIMEOUT;
        if (b_.is("remote"))
            fragment_ = (continuing ? fragment_ : b_.mtu) - count;

        for (size_t done = 0, piece; done < count; done += piece) {
            Tick tick = next_ + Tick(done);
            piece = std::min({count - done, size_t(Air::Page - tick % Air::Page), size_t(Air::Page - (tick - slip_) % Air::Page)});
            for (size_t antenna = 0; antenna < channels_; antenna++) {
                std::array<int16_t, 2 * Air::Page> steps;
                hear(antenna, antenna ? tick - slip_ : tick, piece, steps.data());
                deliver(steps.data(), 2 * piece, buffers[antenna], 2 * done);
            }
        }

        packetNs_ = continuing ? packetNs_ : stamped() ? air_.ns(next_) : 0;
        timeNs = packetNs_;
        flags = (b_.hasClock ? SOAPY_SDR_HAS_TIME : 0) | (fragment_ > 0 ? SOAPY_SDR_MORE_FRAGMENTS : 0);
        next_ += Tick(count);
        return int(count);
    }

private:
    static constexpr double Tau = 6.283185307179586;

    // A bladeRF with two channels still claims a time, but always the same.
    bool stamped() const { return b_.hasClock && !(b_.is("bladerf") && channels_ > 1); }

    // Returns what the read should, or 0 to go on.
    int misbehave(int &flags, long timeoutUs)
    {
        double seconds = double(air_.now() - start_) / rate_;
        bool due = active_ && double(next_ - start_) >= b_.faultAt * rate_ && fragment_ == 0;
        if ((unplugged_ = unplugged_ || (due && b_.has("unplug"))))
            throw std::runtime_error("the device is gone");
        if (due && b_.has("hang"))
            std::this_thread::sleep_for(std::chrono::hours(1));
        if ((due && b_.has("silent")) || (b_.has("slow") && seconds < b_.faultAt)) {
            std::this_thread::sleep_for(std::chrono::microseconds(timeoutUs));
            return SOAPY_SDR_TIMEOUT;
        }

        if (b_.has("storm") && (stormy_ = !stormy_))
            return overflow(500, flags);
        if (due && (b_.has("overflow") || b_.has("gap") || b_.has("misalign")) && !std::exchange(faulted_, true)) {
            if (b_.has("overflow"))
                return overflow(b_.faultSamples, flags);
            if (b_.has("misalign"))
                return slip_ = Air::Page, SOAPY_SDR_CORRUPTION;
            next_ += b_.faultSamples;
        }

        Tick behind = air_.now() - next_;
        return active_ && behind > air_.depth(b_.bufferSeconds) ? overflow(behind, flags) : 0;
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

        if (b_.is("lime") || b_.is("pluto") || b_.is("remote") || (b_.is("bladerf") && channels_ > 1 && !b_.has("storm")))
            return 0;
        flags = b_.is("hackrf") ? SOAPY_SDR_END_ABRUPT : 0;
        return SOAPY_SDR_OVERFLOW;
    }

    // A CS8 driver's coarse steps are not imitated.
    float fullScale() const { return b_.fullScale < 2048 ? 32768.f : float(b_.fullScale); }

    void deliver(const int16_t *steps, size_t count, void *buffer, size_t first) const
    {
        const float step = 1 / fullScale();
        if (int16_)
            std::copy_n(steps, count, static_cast<int16_t *>(buffer) + first);
        else
            std::transform(steps, steps + count, static_cast<float *>(buffer) + first, [=](int16_t value) { return float(value) * step; });
    }

    // Each transmit antenna through an entry of a DFT matrix, the antenna's own phase and the carrier offset.
    void hear(size_t antenna, Tick tick, size_t count, int16_t *out)
    {
        std::array<float, Air::Page> re{}, im{};
        double carrier = std::fmod(b_.carrierOffsetHz * double(tick - start_) / rate_, 1.0);
        for (int sender = 0; sender < Air::Channels; sender++) {
            const int16_t *x = air_.heard(sender, tick);
            auto h = std::complex<float>(std::polar(gain_ / 32768.0, Tau * (carrier + phases_[antenna] + double(antenna) * sender / double(channels_) + 0.13 * sender)));
            for (size_t i = 0; x && i < count; i++) {
                re[i] += h.real() * x[2 * i] - h.imag() * x[2 * i + 1];
                im[i] += h.real() * x[2 * i + 1] + h.imag() * x[2 * i];
            }
        }

        for (size_t i = 0; b_.has("tone") && i < count; i++)
            re[i] += 0.05f * float(std::cos(Tau * 0.037 * double(tick - start_ + Tick(i))));
        const float *noise = noise_.data() + random_() % (noise_.size() - 2 * Air::Page);
        const float dc = float(b_.dc), full = fullScale(), scale = b_.has("zeros") ? 0 : full;
        auto convert = [=](float value) { return int16_t(std::min(std::max(value * scale, -full), full - 1)); };
        for (size_t i = 0; i < count; i++) {
            out[2 * i] = convert(re[i] * turnRe_[i] - im[i] * turnIm_[i] + noise[2 * i] + dc);
            out[2 * i + 1] = convert(re[i] * turnIm_[i] + im[i] * turnRe_[i] + noise[2 * i + 1]);
        }
    }

    const Behaviour &b_;
    size_t channels_;
    double rate_;
    Air air_;
    float gain_;
    bool int16_;
    std::mt19937 random_{std::random_device{}()};
    std::vector<float> noise_ = std::vector<float>(1 << 18);
    std::array<float, Air::Page> turnRe_, turnIm_;
    std::array<double, Air::Channels> phases_{};
    Tick start_ = 0, next_ = 0, slip_ = 0;
    long long packetNs_ = 0;
    size_t fragment_ = 0;
    int status_ = SOAPY_SDR_TIMEOUT;
    std::atomic<bool> active_{false};
    bool late_ = false, faulted_ = false, stormy_ = false, unplugged_ = false;
};
