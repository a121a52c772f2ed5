// How the virtual radio acts: the habits of a real driver, and the faults that a test asks for.
#pragma once

#include "air.hpp"
#include "scene.hpp"

#include <SoapySDR/Constants.h>

struct Behaviour {
    SoapySDR::Kwargs args;
    Scene scene;
    std::string like;
    std::string hardware;
    std::string fault;
    std::string dump;
    size_t channels = 2;
    size_t mtu = 2040;
    size_t mostPerCall = 1 << 20; // a read or write moves no more
    size_t transmitBlock = 1;     // samples go out only in whole blocks of this size
    bool hasClock = true;
    bool fullDuplex = true;
    double masterClock = 0;       // if set, sample rates are whole divisors of it
    std::string native = "CS16";  // the receive side's own format
    double fullScale = 32768;     // and the value in it that stands for 1
    bool isPatient;               // it waits for a busy computer, and so has no fault but the one asked for
    double faultAt;               // seconds into a stream
    long long faultSamples;

    explicit Behaviour(const SoapySDR::Kwargs &given)
        : args(given), scene(args), like(text(args, "like", "uhd")), hardware("virtual " + like), fault(text(args, "fault", "")),
          dump(text(args, "dump", "")), isPatient(number(args, "patient", 0) != 0),
          faultAt(number(args, "at", 0.3)), faultSamples((long long)number(args, "lose", 50000))
    {
        imitate();
        channels = size_t(number(args, "channels", double(hasTwoBoards() ? 4 : channels)));
        if (channels < 1 || channels > 4)
            throw std::runtime_error("channels must be 1 to 4");
        native = text(args, "native", native);
    }

    bool is(const char *driver) const { return like == driver; }
    bool has(const char *name) const { return fault == name; }
    bool isUsrp() const { return is("uhd") || is("n310"); }
    bool hasTwoBoards() const { return isUsrp() && args.count("addr1"); }

    // The samples on each channel that the driver buffers, by its defaults and its arguments.
    Tick depth(int direction, size_t streamChannels, double rate, const SoapySDR::Kwargs &stream) const
    {
        const bool rx = direction == SOAPY_SDR_RX;
        const double share = 1.0 / double(streamChannels);
        double samples;
        if (args.count("buffer"))
            samples = number(args, "buffer", 0) * rate;
        else if (is("n310") || hasTwoBoards())
            samples = number(args, rx ? "recv_buff_size" : "send_buff_size", 2.5e6) / 4;
        else if (is("uhd"))
            samples = number(args, rx ? "num_recv_frames" : "num_send_frames", 16) * 2040 * share;
        else if (is("lime"))
            samples = number(stream, "bufferLength", 4 << 20);
        else if (is("bladerf"))
            samples = number(stream, "buffers", 32) * number(stream, "buflen", 4096) * share;
        else if (is("pluto"))
            samples = 4 * number(stream, "bufflen", rx ? std::exp2(std::ceil(std::log2(rate / 60))) : 4096);
        else if (is("hackrf"))
            samples = (number(stream, "buffers", 15) + 4) * double(mtu);
        else
            samples = number(stream, "remote:window", 42 << 20) / 4 * share;
        return std::min(Tick(samples), Air::MaxDepth);
    }

private:
    void imitate()
    {
        if (is("uhd")) {
            hardware += hasTwoBoards() ? " X310" : " B210";
            masterClock = text(args, "type", "") == "x300" ? 200e6 : 61.44e6;
        } else if (is("n310")) {
            channels = 4;
            masterClock = 122.88e6;
        } else if (is("lime")) {
            hardware += text(args, "model", "") == "mini" ? " LimeSDR-Mini" : " LimeSDR-USB";
            mtu = 1020;
            fullScale = 32767;
        } else if (is("bladerf")) {
            mtu = mostPerCall = 4096;
            fullScale = 2048;
        } else if (is("pluto")) {
            channels = 1;
            mtu = transmitBlock = 4096;
            hasClock = false;
            fullScale = 2048;
        } else if (is("hackrf")) {
            channels = 1;
            mtu = transmitBlock = 131072;
            hasClock = fullDuplex = false;
            native = "CS8";
            fullScale = 128;
        } else if (is("remote")) {
            mtu = mostPerCall = 178;
        } else {
            throw std::runtime_error("like must be uhd, n310, lime, bladerf, pluto, hackrf or remote");
        }
    }
};

// What a stream takes over from the radio's settings when it is set up.
struct StreamSetup {
    size_t channels;
    double rate;
    double carrierHz;
    double spurHz;
    Tick depth;
    Tick secondBoardLag; // how far channels 2 and 3 are out, if two boards were not synchronised
    long long epochNs;   // what the radio's time was set back by
    bool stamped;        // whether its samples carry true times
};
