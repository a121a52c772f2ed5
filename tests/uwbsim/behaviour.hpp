// How the virtual radio acts: the habits of a real driver, and the faults that a test asks for.
#pragma once

#include <SoapySDR/Types.hpp>
#include <stdexcept>
#include <string>

struct Behaviour {
    std::string like, hardware;
    size_t channels = 2, mtu = 2040;
    size_t mostPerCall = 1 << 20; // a read or write moves no more
    size_t transmitBlock = 1;     // samples go out only in whole blocks of this size
    bool hasClock = true, fullDuplex = true;
    double masterClock = 0;       // if set, sample rates are whole divisors of it
    std::string native = "CS16";  // the receive side's own format
    double fullScale = 32768;     // and the value in it that stands for 1

    std::string fault;
    double faultAt = 0.3;         // seconds into a stream
    long long faultSamples = 50000;
    double snrDb = 30, carrierOffsetHz = 9000, dc = 0.003, bufferSeconds = 0.5;
    std::string air = "default", dump;

    explicit Behaviour(const SoapySDR::Kwargs &args)
    {
        auto text = [&](const char *key, const std::string &usual) { return args.count(key) ? args.at(key) : usual; };
        auto number = [&](const char *key, double usual) { return args.count(key) ? std::stod(args.at(key)) : usual; };
        like = text("like", "uhd");
        hardware = "virtual " + like;
        if (is("uhd"))
            masterClock = 61.44e6;
        else if (is("lime"))
            mtu = 1020, fullScale = 32767;
        else if (is("bladerf"))
            mtu = mostPerCall = 4096, fullScale = 2048;
        else if (is("pluto"))
            channels = 1, mtu = transmitBlock = 4096, hasClock = false, fullScale = 2048;
        else if (is("hackrf"))
            channels = 1, mtu = transmitBlock = 131072, hasClock = fullDuplex = false, native = "CS8", fullScale = 128;
        else if (is("remote"))
            mtu = mostPerCall = 178;
        else
            throw std::runtime_error("like must be uhd, lime, bladerf, pluto, hackrf or remote");

        channels = size_t(number("channels", double(channels)));
        if (channels < 1 || channels > 4)
            throw std::runtime_error("channels must be 1 to 4");
        native = text("native", native);
        fault = text("fault", "");
        faultAt = number("at", faultAt);
        faultSamples = (long long)number("lose", double(faultSamples));
        snrDb = number("snr", snrDb);
        carrierOffsetHz = number("cfo", carrierOffsetHz);
        dc = number("dc", dc);
        bufferSeconds = number("buffer", bufferSeconds);
        air = text("air", air);
        dump = text("dump", "");
        if (air.find('/') != std::string::npos)
            throw std::runtime_error("air is a name, not a path");
    }

    bool is(const char *driver) const { return like == driver; }
    bool has(const char *name) const { return fault == name; }
};
