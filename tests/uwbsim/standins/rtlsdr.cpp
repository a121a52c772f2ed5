// librtlsdr on the virtual air, with an R820T tuner. Like the library, it hands over whole buffers on the caller's thread,
// and loses samples without a word once all its transfers are full.
#include "../listener.hpp"

#include <rtl-sdr.h>
#include <utility>

struct rtlsdr_dev {
    uint32_t rate = 2048000;
    uint32_t carrierHz = 100000000;
    int ppm = 0;
    std::atomic<int> gainTenths{0};
    std::atomic<bool> cancelled{false};
};

namespace {

// The R820T's, in tenths of a decibel.
constexpr int Gains[] = {0,   9,   14,  27,  37,  77,  87,  125, 144, 157, 166, 197, 207, 229, 254,
                         280, 297, 328, 338, 364, 372, 386, 402, 421, 434, 439, 445, 480, 496};

} // namespace

uint32_t rtlsdr_get_device_count() { return 1; }
const char *rtlsdr_get_device_name(uint32_t) { return "RTL2832U stand-in"; }
int rtlsdr_get_index_by_serial(const char *) { return 0; }
rtlsdr_tuner rtlsdr_get_tuner_type(rtlsdr_dev_t *) { return RTLSDR_TUNER_R820T; }

int rtlsdr_get_device_usb_strings(uint32_t, char *maker, char *product, char *serial)
{
    std::strcpy(maker, "none");
    std::strcpy(product, "stand-in");
    std::strcpy(serial, "00000001");
    return 0;
}

int rtlsdr_open(rtlsdr_dev_t **device, uint32_t)
{
    *device = new rtlsdr_dev;
    return 0;
}

int rtlsdr_close(rtlsdr_dev_t *device)
{
    delete device;
    return 0;
}

uint32_t rtlsdr_get_center_freq(rtlsdr_dev_t *device) { return device->carrierHz; }
uint32_t rtlsdr_get_sample_rate(rtlsdr_dev_t *device) { return device->rate; }
int rtlsdr_get_freq_correction(rtlsdr_dev_t *device) { return device->ppm; }
int rtlsdr_get_tuner_gain(rtlsdr_dev_t *device) { return device->gainTenths; }

int rtlsdr_set_center_freq(rtlsdr_dev_t *device, uint32_t hertz)
{
    device->carrierHz = hertz;
    return 0;
}

int rtlsdr_set_sample_rate(rtlsdr_dev_t *device, uint32_t rate)
{
    if (rate <= 225000 || rate > 3200000 || (rate > 300000 && rate <= 900000))
        return -EINVAL;
    device->rate = rate;
    return 0;
}

int rtlsdr_set_freq_correction(rtlsdr_dev_t *device, int ppm) { return std::exchange(device->ppm, ppm) == ppm ? -2 : 0; }

int rtlsdr_get_tuner_gains(rtlsdr_dev_t *, int *gains)
{
    if (gains)
        std::copy(std::begin(Gains), std::end(Gains), gains);
    return int(std::size(Gains));
}

// The tuner takes its first step that is no lower.
int rtlsdr_set_tuner_gain(rtlsdr_dev_t *device, int tenths)
{
    device->gainTenths = *std::lower_bound(Gains, std::end(Gains) - 1, tenths);
    return 0;
}

int rtlsdr_set_tuner_gain_mode(rtlsdr_dev_t *, int) { return 0; }
int rtlsdr_set_tuner_if_gain(rtlsdr_dev_t *, int, int) { return 0; }
int rtlsdr_set_tuner_bandwidth(rtlsdr_dev_t *, uint32_t) { return 0; }
int rtlsdr_set_agc_mode(rtlsdr_dev_t *, int) { return 0; }
int rtlsdr_set_bias_tee(rtlsdr_dev_t *, int) { return 0; }
int rtlsdr_set_direct_sampling(rtlsdr_dev_t *, int) { return 0; }
int rtlsdr_set_offset_tuning(rtlsdr_dev_t *, int) { return -2; }
int rtlsdr_set_testmode(rtlsdr_dev_t *, int) { return 0; }

int rtlsdr_reset_buffer(rtlsdr_dev_t *device)
{
    device->cancelled = false;
    return 0;
}

int rtlsdr_cancel_async(rtlsdr_dev_t *device)
{
    device->cancelled = true;
    return 0;
}

// One crystal drives both the tuner and the converter, and the correction takes its error out of both.
int rtlsdr_read_async(rtlsdr_dev_t *device, rtlsdr_read_async_cb_t callback, void *context, uint32_t transfers, uint32_t length)
{
    Scene scene = Scene::fromEnvironment();
    scene.ppm -= device->ppm;
    const Clock clock(device->rate, scene.ppm);
    Listener listener(scene, 1, device->rate, device->carrierHz * (1 + scene.ppm * 1e-6));
    std::vector<unsigned char> bytes(length ? length : 262144);
    const Tick count = Tick(bytes.size() / 2);
    const Tick depth = count * (transfers ? transfers : 15);
    for (Tick next = clock.now(); !device->cancelled;) {
        if (!clock.waitFor(next + count, 2000))
            continue;
        next = clock.now() - next > depth ? clock.now() - count : next;
        listener.setGain(0, device->gainTenths / 10.0);
        listener.hear(0, next, size_t(count), 128, [out = bytes.data()](size_t i, int value) { out[i] = uint8_t(value + 128); });
        callback(bytes.data(), uint32_t(bytes.size()), context);
        next += count;
    }
    return 0;
}
