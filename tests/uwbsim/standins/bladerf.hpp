// The state of libbladeRF's stand-in, a bladeRF 2.0 micro.
#pragma once

#include "../listener.hpp"

#include <libbladeRF.h>
#include <memory>

struct bladerf {
    struct Direction {
        double carrierHz = 2.4e9;
        int gains[2] = {60, 60};
        bladerf_bandwidth bandwidth = 18000000;
        size_t channels = 1;
        Tick buffer = 0, depth = 0; // in samples on each channel
        Tick next = 0;              // 0 before the first sample
    };

    Direction &side(bladerf_channel channel) { return BLADERF_CHANNEL_IS_TX(channel) ? tx : rx; }
    Clock clock() const { return {rate, scene.ppm}; }

    const Scene scene = Scene::fromEnvironment();
    double rate = 30.72e6;
    Direction rx, tx;
    bladerf_gain_mode gainModes[2] = {BLADERF_GAIN_DEFAULT, BLADERF_GAIN_DEFAULT};
    uint32_t gpio = 0;
    Tick epoch = clock().now(); // the tick at which the timestamps were last reset

    std::unique_ptr<Listener> listener;
    bool seekWentAstray = false;

    std::unique_ptr<Air> air;
    std::vector<int16_t> held; // the part of a buffer that has been filled
    Tick burstStart = 0;
    bool inBurst = false;
};
