// libbladeRF's settings, for its stand-in.
#include "bladerf.hpp"

namespace {

const bladerf_range RxGain{-15, 60, 1, 1}, TxGain{-23, 66, 1, 1}, Rates{520834, 61440000, 2, 1};
const bladerf_range Bandwidths{200000, 56000000, 1, 1}, Frequencies{70000000, 6000000000, 2, 1};

template <typename T, typename Value> int give(T *place, Value value)
{
    if (place)
        *place = T(value);
    return 0;
}

} // namespace

void bladerf_init_devinfo(bladerf_devinfo *info) { *info = {}; }
int bladerf_get_devinfo_from_str(const char *, bladerf_devinfo *) { return 0; }
bool bladerf_devinfo_matches(const bladerf_devinfo *, const bladerf_devinfo *) { return true; }
const char *bladerf_backend_str(bladerf_backend) { return "libusb"; }
void bladerf_free_device_list(bladerf_devinfo *list) { delete list; }

int bladerf_get_device_list(bladerf_devinfo **list)
{
    *list = new bladerf_devinfo{};
    std::strcpy((*list)->serial, "standin");
    return 1;
}

int bladerf_open_with_devinfo(bladerf **device, bladerf_devinfo *) { return give(device, new bladerf); }
void bladerf_close(bladerf *device) { delete device; }
const char *bladerf_get_board_name(bladerf *) { return "bladerf2"; }
size_t bladerf_get_channel_count(bladerf *, bladerf_direction) { return 2; }
int bladerf_get_serial_struct(bladerf *, bladerf_serial *serial) { return give(serial, bladerf_serial{"standin"}); }

int bladerf_set_gain(bladerf *device, bladerf_channel ch, bladerf_gain gain) { return give(&device->side(ch).gains[ch >> 1], gain); }
int bladerf_get_gain(bladerf *device, bladerf_channel ch, bladerf_gain *gain) { return give(gain, device->side(ch).gains[ch >> 1]); }
int bladerf_set_gain_stage(bladerf *device, bladerf_channel ch, const char *, bladerf_gain gain)
{
    return bladerf_set_gain(device, ch, gain);
}
int bladerf_get_gain_stage(bladerf *device, bladerf_channel ch, const char *, bladerf_gain *gain)
{
    return bladerf_get_gain(device, ch, gain);
}
int bladerf_get_gain_mode(bladerf *device, bladerf_channel ch, bladerf_gain_mode *mode) { return give(mode, device->gainModes[ch >> 1]); }

int bladerf_get_gain_range(bladerf *, bladerf_channel ch, const bladerf_range **range)
{
    return give(range, BLADERF_CHANNEL_IS_TX(ch) ? &TxGain : &RxGain);
}

int bladerf_get_gain_stage_range(bladerf *device, bladerf_channel ch, const char *, const bladerf_range **range)
{
    return bladerf_get_gain_range(device, ch, range);
}

int bladerf_get_gain_stages(bladerf *, bladerf_channel ch, const char **stages, size_t)
{
    give(stages, BLADERF_CHANNEL_IS_TX(ch) ? "dsa" : "full");
    return 1;
}

// The worst that the chip might do: its automatic gain, however briefly on, leaves the gain at the top.
int bladerf_set_gain_mode(bladerf *device, bladerf_channel ch, bladerf_gain_mode mode)
{
    if (mode != BLADERF_GAIN_MGC)
        device->rx.gains[ch >> 1] = int(RxGain.max);
    return give(&device->gainModes[ch >> 1], mode);
}

// Both directions share one sample clock.
int bladerf_set_rational_sample_rate(bladerf *device, bladerf_channel, bladerf_rational_rate *rate, bladerf_rational_rate *actual)
{
    device->rate = double(rate->integer);
    return give(actual, *rate);
}

int bladerf_get_rational_sample_rate(bladerf *device, bladerf_channel, bladerf_rational_rate *rate)
{
    return give(rate, bladerf_rational_rate{uint64_t(device->rate), 0, 1});
}

int bladerf_set_bandwidth(bladerf *device, bladerf_channel ch, bladerf_bandwidth hertz, bladerf_bandwidth *actual)
{
    device->side(ch).bandwidth = hertz;
    return give(actual, hertz);
}

int bladerf_get_bandwidth(bladerf *device, bladerf_channel ch, bladerf_bandwidth *hertz) { return give(hertz, device->side(ch).bandwidth); }
int bladerf_set_frequency(bladerf *device, bladerf_channel ch, bladerf_frequency hertz) { return give(&device->side(ch).carrierHz, hertz); }
int bladerf_get_frequency(bladerf *device, bladerf_channel ch, bladerf_frequency *hertz) { return give(hertz, device->side(ch).carrierHz); }
int bladerf_get_sample_rate_range(bladerf *, bladerf_channel, const bladerf_range **range) { return give(range, &Rates); }
int bladerf_get_bandwidth_range(bladerf *, bladerf_channel, const bladerf_range **range) { return give(range, &Bandwidths); }
int bladerf_get_frequency_range(bladerf *, bladerf_channel, const bladerf_range **range) { return give(range, &Frequencies); }
int bladerf_get_loopback_modes(bladerf *, const bladerf_loopback_modes **) { return 0; }
bool bladerf_is_loopback_mode_supported(bladerf *, bladerf_loopback) { return false; }
int bladerf_config_gpio_read(bladerf *device, uint32_t *value) { return give(value, device->gpio); }

int bladerf_config_gpio_write(bladerf *device, uint32_t value)
{
    if (!(device->gpio & BLADERF_GPIO_TIMESTAMP))
        device->epoch = device->clock().now();
    return give(&device->gpio, value);
}
