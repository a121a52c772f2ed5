// libhackrf on the virtual air. Like the library, it keeps four transfers of 131072 samples in flight, fills all four as soon as
// a transmission starts, and cancels those that have not gone out when it stops.
#include "../listener.hpp"

#include <libhackrf/hackrf.h>

struct hackrf_device {
    double rate = 10e6;
    double carrierHz = 900e6;
    std::atomic<uint32_t> lna{0}, vga{0}, txVga{0}, amp{0};
    std::atomic<bool> streaming{false};
    std::thread thread;
};

namespace {

constexpr Tick Transfer = 131072;
constexpr Tick InFlight = 4;
constexpr uint32_t Filters[] = {1750000, 2500000, 3500000, 5000000, 5500000, 6000000, 7000000, 8000000,
                                9000000, 10000000, 12000000, 14000000, 15000000, 20000000, 24000000, 28000000};

bool waitUntil(hackrf_device *device, const Clock &clock, Tick tick)
{
    while (device->streaming && !clock.waitFor(tick, 2000)) {
    }
    return device->streaming;
}

void receive(hackrf_device *device, hackrf_sample_block_cb_fn callback, void *context)
{
    const Scene scene = Scene::fromEnvironment();
    const Clock clock(device->rate, scene.ppm);
    Listener listener(scene, 1, device->rate, device->carrierHz);
    std::vector<uint8_t> bytes(2 * Transfer);
    hackrf_transfer transfer{device, bytes.data(), int(bytes.size()), int(bytes.size()), context, nullptr};
    for (Tick next = clock.now(); waitUntil(device, clock, next + Transfer); next += Transfer) {
        listener.setGain(0, device->lna + device->vga + 14 * device->amp);
        listener.hear(0, next, Transfer, 128, [out = bytes.data()](size_t i, int value) { out[i] = uint8_t(value); });
        if (callback(&transfer) != 0)
            break;
    }
}

void transmit(hackrf_device *device, hackrf_sample_block_cb_fn callback, void *context)
{
    const Scene scene = Scene::fromEnvironment();
    const Clock clock(device->rate, scene.ppm);
    Air air(scene.air, device->rate, device->carrierHz, 1);
    air.sender().ppm = scene.ppm;
    air.sender().carrierHz = device->carrierHz;
    std::vector<uint8_t> bytes(2 * Transfer);
    hackrf_transfer transfer{device, bytes.data(), int(bytes.size()), int(bytes.size()), nullptr, context};
    Tick next = clock.now() + InFlight * Transfer;
    for (; waitUntil(device, clock, next - (InFlight - 1) * Transfer) && callback(&transfer) == 0; next += Transfer) {
        auto gain = float(256 * std::min(std::pow(10, (device->txVga + 14.0 * device->amp - 10) / 20), 1.0));
        air.send(0, next, Transfer, [in = bytes.data(), gain](size_t i) { return int16_t(gain * int8_t(in[i])); });
    }

    air.silence(0, clock.now(), next);
}

int stop(hackrf_device *device)
{
    device->streaming = false;
    if (device->thread.joinable())
        device->thread.join();
    return HACKRF_SUCCESS;
}

int set(std::atomic<uint32_t> &setting, uint32_t value, uint32_t most, uint32_t step)
{
    if (value > most)
        return HACKRF_ERROR_INVALID_PARAM;
    setting = value / step * step;
    return HACKRF_SUCCESS;
}

} // namespace

int hackrf_init() { return HACKRF_SUCCESS; }
int hackrf_exit() { return HACKRF_SUCCESS; }
hackrf_device_list_t *hackrf_device_list() { return new hackrf_device_list_t{nullptr, nullptr, nullptr, 1, nullptr, 0}; }
void hackrf_device_list_free(hackrf_device_list_t *list) { delete list; }
int hackrf_device_list_open(hackrf_device_list_t *, int, hackrf_device **device) { return hackrf_open_by_serial(nullptr, device); }

int hackrf_open_by_serial(const char *, hackrf_device **device)
{
    *device = new hackrf_device;
    return HACKRF_SUCCESS;
}

int hackrf_close(hackrf_device *device)
{
    stop(device);
    delete device;
    return HACKRF_SUCCESS;
}

int hackrf_start_rx(hackrf_device *device, hackrf_sample_block_cb_fn callback, void *context)
{
    device->streaming = true;
    device->thread = std::thread(receive, device, callback, context);
    return HACKRF_SUCCESS;
}

// The first four transfers are filled before this returns, from a queue that is still empty.
int hackrf_start_tx(hackrf_device *device, hackrf_sample_block_cb_fn callback, void *context)
{
    std::vector<uint8_t> bytes(2 * Transfer);
    hackrf_transfer transfer{device, bytes.data(), int(bytes.size()), int(bytes.size()), nullptr, context};
    for (Tick i = 0; i < InFlight; i++)
        callback(&transfer);
    device->streaming = true;
    device->thread = std::thread(transmit, device, callback, context);
    return HACKRF_SUCCESS;
}

int hackrf_stop_rx(hackrf_device *device) { return stop(device); }
int hackrf_stop_tx(hackrf_device *device) { return stop(device); }
int hackrf_is_streaming(hackrf_device *device) { return device->streaming ? HACKRF_TRUE : HACKRF_ERROR_STREAMING_STOPPED; }

int hackrf_set_freq(hackrf_device *device, uint64_t hertz)
{
    device->carrierHz = double(hertz);
    return HACKRF_SUCCESS;
}

int hackrf_set_sample_rate(hackrf_device *device, double rate)
{
    device->rate = rate;
    return HACKRF_SUCCESS;
}

int hackrf_set_amp_enable(hackrf_device *device, uint8_t on) { return set(device->amp, on, 1, 1); }
int hackrf_set_lna_gain(hackrf_device *device, uint32_t gain) { return set(device->lna, gain, 40, 8); }
int hackrf_set_vga_gain(hackrf_device *device, uint32_t gain) { return set(device->vga, gain, 62, 2); }
int hackrf_set_txvga_gain(hackrf_device *device, uint32_t gain) { return set(device->txVga, gain, 47, 1); }
int hackrf_set_antenna_enable(hackrf_device *, uint8_t) { return HACKRF_SUCCESS; }
int hackrf_set_baseband_filter_bandwidth(hackrf_device *, uint32_t) { return HACKRF_SUCCESS; }
uint32_t hackrf_compute_baseband_filter_bw_round_down_lt(uint32_t hertz) { return hackrf_compute_baseband_filter_bw(hertz - 1); }
uint32_t hackrf_compute_baseband_filter_bw(uint32_t hertz) { return std::upper_bound(Filters + 1, std::end(Filters), hertz)[-1]; }
const char *hackrf_error_name(hackrf_error code) { return code == HACKRF_ERROR_INVALID_PARAM ? "invalid parameter" : "error"; }
const char *hackrf_board_id_name(hackrf_board_id) { return "HackRF One"; }
int hackrf_si5351c_read(hackrf_device *, uint16_t, uint16_t *) { return HACKRF_ERROR_OTHER; }

int hackrf_board_id_read(hackrf_device *, uint8_t *id)
{
    *id = 2;
    return HACKRF_SUCCESS;
}

int hackrf_version_string_read(hackrf_device *, char *version, uint8_t length)
{
    std::snprintf(version, length, "stand-in");
    return HACKRF_SUCCESS;
}

int hackrf_board_partid_serialno_read(hackrf_device *, read_partid_serialno_t *identity)
{
    *identity = {{0, 0}, {0, 0, 0, 1}};
    return HACKRF_SUCCESS;
}
