// What a radio's converters make of the air: a flat channel, the two radios' carriers and clocks, noise, gain,
// the tuner's spur and clipping.
#pragma once

#include "air.hpp"
#include "scene.hpp"

#include <array>
#include <complex>
#include <random>
#include <vector>

class Listener {
public:
    // A gain of this many dB leaves the transmitter's level as it was.
    static constexpr double UnityGainDb = 30;

    // The spur lies at the local oscillator, which is spurHz from the carrier.
    Listener(const Scene &scene, size_t channels, double rate, double carrierHz, double spurHz = 0)
        : scene_(scene), channels_(channels), rate_(rate), carrierHz_(carrierHz), spurHz_(spurHz),
          air_(scene.air, rate, carrierHz, channels)
    {
        // The SNR holds for the usual level, 1/32, in half the stream's bandwidth.
        std::normal_distribution<float> normal(0, float(std::sqrt(std::pow(10, -scene.snrDb / 10) / 32)));
        std::generate(noise_.begin(), noise_.end(), [&] { return normal(random_); });
        for (size_t antenna = 0; antenna < channels; antenna++)
            setGain(antenna, UnityGainDb);
        relock();
    }

    Air::Sender &sender() const { return air_.sender(); }

    void setGain(size_t antenna, double gainDb) { gains_[antenna] = float(std::pow(10, (gainDb - UnityGainDb + scene_.pathDb) / 20)); }

    // Each start of a stream finds the oscillators at new phases.
    void relock()
    {
        for (double &phase : phases_)
            phase = std::uniform_real_distribution<double>(0, 1)(random_);
    }

    // Calls put(0, I), put(1, Q) and so on, with values from -fullScale to fullScale - 1.
    template <typename Put> void hear(size_t antenna, Tick first, size_t count, float fullScale, Put put)
    {
        origin_ = origin_ ? origin_ : first;
        for (size_t done = 0, piece; done < count; done += piece) {
            Tick tick = first + Tick(done);
            piece = std::min(count - done, size_t(Air::Page - tick % Air::Page));
            Row re{}, im{};
            mix(antenna, tick, piece, re, im);
            addTone(scene_.toneLevel, 0.037, tick, piece, re, im);
            const float *noise = noise_.data() + random_() % (noise_.size() - 2 * Air::Page);
            const float gain = gains_[antenna];
            const float dc = spurHz_ == 0 ? float(scene_.dc) : 0;
            if (spurHz_ != 0 && std::abs(spurHz_) < rate_ / 2)
                addTone(scene_.dc / gain, spurHz_ / rate_, tick, piece, re, im);

            // Rounded by way of a positive number, which a cast takes down.
            auto convert = [=](float x) { return int(std::min(std::max(x * fullScale, -fullScale), fullScale - 1) + 32768.5f) - 32768; };
            for (size_t i = 0; i < piece; i++) {
                put(2 * (done + i), convert((re[i] + noise[2 * i]) * gain + dc));
                put(2 * (done + i) + 1, convert((im[i] + noise[2 * i + 1]) * gain));
            }
        }
    }

private:
    static constexpr double Tau = 6.283185307179586;
    static constexpr int Taps = 8;
    static constexpr int SamplesPerDelay = 64;
    using Row = std::array<float, Air::Page>;

    // Each transmit antenna through an entry of a DFT matrix, the antenna's own phase and the carrier offset.
    void mix(size_t antenna, Tick tick, size_t count, Row &re, Row &im)
    {
        if (air_.sender().carrierHz == 0)
            return;
        tune(air_.sender().carrierHz - carrierHz_ + scene_.carrierOffsetHz);
        double carrier = std::fmod(offsetHz_ * double(tick - origin_) / rate_, 1.0);
        std::array<int16_t, 2 * Air::Page> resampled;
        for (int sender = 0; sender < Air::Channels; sender++) {
            const int16_t *x = air_.sender().ppm == scene_.ppm ? air_.heard(sender, tick) : resample(sender, tick, count, resampled.data());
            double turns = carrier + phases_[antenna] + double(antenna) * sender / double(channels_) + 0.13 * sender;
            auto h = std::complex<float>(std::polar(1 / 32768.0, Tau * turns));
            for (size_t i = 0; x && i < count; i++) {
                re[i] += h.real() * x[2 * i] - h.imag() * x[2 * i + 1];
                im[i] += h.real() * x[2 * i + 1] + h.imag() * x[2 * i];
            }
        }

        for (size_t i = 0; i < count; i++) {
            float turned = re[i] * turnRe_[i] - im[i] * turnIm_[i];
            im[i] = re[i] * turnIm_[i] + im[i] * turnRe_[i];
            re[i] = turned;
        }
    }

    void tune(double offsetHz)
    {
        if (offsetHz == offsetHz_)
            return;
        offsetHz_ = offsetHz;
        for (size_t i = 0; i < Air::Page; i++) {
            turnRe_[i] = float(std::cos(Tau * offsetHz * double(i) / rate_));
            turnIm_[i] = float(std::sin(Tau * offsetHz * double(i) / rate_));
        }
    }

    // A sender with another clock, through a windowed sinc. Null if it was silent.
    const int16_t *resample(int sender, Tick tick, size_t count, int16_t *out) const
    {
        long double ratio = (1 + air_.sender().ppm * 1e-6L) / (1 + scene_.ppm * 1e-6L);
        if (!air_.heard(sender, Tick(tick * ratio)) && !air_.heard(sender, Tick((tick + Tick(count)) * ratio)))
            return nullptr;
        for (size_t done = 0; done < count; done += SamplesPerDelay) {
            long double position = (tick + Tick(done)) * ratio;
            std::array<float, 2 * (SamplesPerDelay + Taps)> input;
            for (size_t i = 0; i < SamplesPerDelay + Taps; i++) {
                const int16_t *x = air_.heard(sender, Tick(position) + Tick(i) - Taps / 2 + 1);
                input[2 * i] = x ? x[0] : 0;
                input[2 * i + 1] = x ? x[1] : 0;
            }

            std::array<float, 2 * SamplesPerDelay> sum{};
            for (size_t tap = 0; tap < Taps; tap++) {
                double angle = Tau / 2 * (double(tap) - Taps / 2 + 1 - double(position - Tick(position))) + 1e-9;
                auto weight = float(std::sin(angle) / angle * (0.5 + 0.5 * std::cos(2 * angle / Taps)));
                for (size_t i = 0; i < sum.size(); i++)
                    sum[i] += weight * input[i + 2 * tap];
            }

            std::copy(sum.begin(), sum.end(), out + 2 * done);
        }
        return out;
    }

    void addTone(double level, double cyclesPerSample, Tick tick, size_t count, Row &re, Row &im) const
    {
        std::complex<double> value = std::polar(level, Tau * std::fmod(cyclesPerSample * double(tick - origin_), 1.0));
        const std::complex<double> step = std::polar(1.0, Tau * cyclesPerSample);
        for (size_t i = 0; level != 0 && i < count; i++, value *= step) {
            re[i] += float(value.real());
            im[i] += float(value.imag());
        }
    }

    const Scene scene_;
    size_t channels_;
    double rate_;
    double carrierHz_;
    double spurHz_;
    double offsetHz_ = NAN;
    Air air_;
    Tick origin_ = 0;
    std::mt19937 random_{std::random_device{}()};
    std::vector<float> noise_ = std::vector<float>(1 << 18);
    std::array<std::atomic<float>, Air::Channels> gains_;
    std::array<double, Air::Channels> phases_;
    Row turnRe_, turnIm_;
};
