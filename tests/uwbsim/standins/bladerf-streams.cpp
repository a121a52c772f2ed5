// libbladeRF's synchronous interface with timestamps, on the virtual air: a ring of buffers each way, which move only when whole.
#include "bladerf.hpp"

#include <utility>

namespace {

// A USB 3 message holds this many samples after its header.
constexpr Tick Message = 508;

// Sends the held samples. Those whose time has passed go out as soon as they can, and nobody is told.
void submit(bladerf *device, size_t count)
{
    bladerf::Direction &tx = device->tx;
    const Clock clock = device->clock();
    if (tx.next < clock.now())
        tx.next = clock.now() + clock.ticks(0.001);
    for (size_t channel = 0; channel < tx.channels; channel++) {
        auto gain = float(16 * std::min(std::pow(10, (tx.gains[channel] - 10) / 20.0), 1.0));
        auto value = [in = device->held.data() + 2 * channel, step = tx.channels, gain](size_t i) {
            return int16_t(gain * in[(i & ~size_t(1)) * step + (i & 1)]);
        };
        device->air->send(int(channel), tx.next, count, value);
    }

    device->held.erase(device->held.begin(), device->held.begin() + long(2 * count * tx.channels));
    tx.next += Tick(count);
}

} // namespace

int bladerf_sync_config(
    bladerf *device, bladerf_channel_layout layout, bladerf_format format, unsigned buffers, unsigned size, unsigned transfers, unsigned)
{
    if (format != BLADERF_FORMAT_SC16_Q11_META || size % 1024 != 0 || transfers >= buffers)
        return BLADERF_ERR_INVAL;
    const bool transmits = layout & BLADERF_TX;
    bladerf::Direction &side = transmits ? device->tx : device->rx;
    side.channels = layout == BLADERF_RX_X2 || layout == BLADERF_TX_X2 ? 2 : 1;
    side.buffer = size / Tick(side.channels);
    side.depth = std::min(buffers * side.buffer, Air::MaxDepth);
    side.next = 0;
    if (transmits) {
        device->air = std::make_unique<Air>(device->scene.air, device->rate, side.carrierHz, side.channels);
        device->air->sender().ppm = device->scene.ppm;
        device->air->sender().carrierHz = side.carrierHz;
    } else {
        device->listener = std::make_unique<Listener>(device->scene, side.channels, device->rate, side.carrierHz);
    }
    return 0;
}

// What has not gone out when a transmitter is turned off never does.
int bladerf_enable_module(bladerf *device, bladerf_channel channel, bool on)
{
    if (!on && BLADERF_CHANNEL_IS_TX(channel) && device->air)
        device->air->silence(channel >> 1, device->clock().now(), device->tx.next);
    return 0;
}

int bladerf_get_timestamp(bladerf *device, bladerf_direction, bladerf_timestamp *timestamp)
{
    *timestamp = bladerf_timestamp(device->clock().now() - device->epoch);
    return 0;
}

int bladerf_sync_rx(bladerf *device, void *samples, unsigned total, bladerf_metadata *metadata, unsigned timeoutMs)
{
    bladerf::Direction &rx = device->rx;
    const Clock clock = device->clock();
    if (!(metadata->flags & BLADERF_META_FLAG_RX_NOW)) {
        if (Tick(metadata->timestamp) + device->epoch < rx.next)
            return BLADERF_ERR_TIME_PAST;
        rx.next = Tick(metadata->timestamp) + device->epoch;
        device->seekWentAstray = rx.channels == 2;
    }

    // The seek does not allow for two channels, so the next message seems out of sequence.
    rx.next = rx.next ? rx.next : clock.now();
    const bool overran = clock.now() - rx.next > rx.depth;
    const bool astray = device->seekWentAstray;
    const Tick count = overran || astray ? Message / 4 : total / Tick(rx.channels);
    const Tick bufferEnd = (rx.next + count + rx.buffer - 1) / rx.buffer * rx.buffer;
    if (!clock.waitFor(bufferEnd, 1000L * timeoutMs))
        return BLADERF_ERR_TIMEOUT;

    for (size_t channel = 0; channel < rx.channels; channel++) {
        auto put = [out = static_cast<int16_t *>(samples) + 2 * channel, step = rx.channels](size_t i, int value) {
            out[(i & ~size_t(1)) * step + (i & 1)] = int16_t(value);
        };
        device->listener->setGain(channel, rx.gains[channel]);
        device->listener->hear(channel, rx.next, size_t(count), 2048, put);
    }

    metadata->timestamp = bladerf_timestamp(rx.next - device->epoch);
    metadata->actual_count = unsigned(count * Tick(rx.channels));
    metadata->status = overran || astray ? BLADERF_META_STATUS_OVERRUN : 0;
    const Tick slip = astray ? Message / 4 : 0;
    rx.next = overran ? clock.now() : rx.next + count + slip;
    device->seekWentAstray = false;
    return 0;
}

int bladerf_sync_tx(bladerf *device, const void *samples, unsigned total, bladerf_metadata *metadata, unsigned timeoutMs)
{
    bladerf::Direction &tx = device->tx;
    const Clock clock = device->clock();
    if (bool(metadata->flags & BLADERF_META_FLAG_TX_BURST_START) == device->inBurst)
        return BLADERF_ERR_INVAL;
    if (!device->inBurst) {
        const bool startsNow = metadata->flags & BLADERF_META_FLAG_TX_NOW;
        Tick start = startsNow ? std::max(tx.next, clock.now()) : Tick(metadata->timestamp) + device->epoch;
        if (start < tx.next)
            return BLADERF_ERR_TIME_PAST;
        tx.next = device->burstStart = start;
    }

    const Tick roomAt = tx.next + total / Tick(tx.channels) - tx.depth;
    if (roomAt > device->burstStart && !clock.waitFor(roomAt, 1000L * timeoutMs))
        return BLADERF_ERR_TIMEOUT;

    auto *values = static_cast<const int16_t *>(samples);
    device->held.insert(device->held.end(), values, values + 2 * total);
    device->inBurst = !(metadata->flags & BLADERF_META_FLAG_TX_BURST_END);
    const size_t held = device->held.size() / 2 / tx.channels;
    if (size_t count = device->inBurst ? held - held % size_t(tx.buffer) : held)
        submit(device, count);
    return 0;
}
