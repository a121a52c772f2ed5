// What a virtual radio's surroundings and oscillator are like, whichever driver it has.
#pragma once

#include <SoapySDR/Types.hpp>
#include <cstdlib>
#include <stdexcept>
#include <string>

inline std::string text(const SoapySDR::Kwargs &args, const char *key, const std::string &usual)
{
    return args.count(key) ? args.at(key) : usual;
}

inline double number(const SoapySDR::Kwargs &args, const char *key, double usual)
{
    return args.count(key) ? std::stod(args.at(key)) : usual;
}

struct Scene {
    std::string air;
    double snrDb;
    double carrierOffsetHz;
    double dc;
    double pathDb;
    double toneLevel;
    double ppm;

    explicit Scene(const SoapySDR::Kwargs &args)
        : air(text(args, "air", "default")), snrDb(number(args, "snr", 30)), carrierOffsetHz(number(args, "cfo", 9000)),
          dc(number(args, "dc", 0.003)), pathDb(number(args, "path", 0)),
          toneLevel(number(args, "tone", text(args, "fault", "") == "tone" ? 0.05 : 0)), ppm(number(args, "ppm", 0))
    {
        if (air.find('/') != std::string::npos)
            throw std::runtime_error("air is a name, not a path");
    }

    // A vendor library's stand-in never sees the device arguments.
    static Scene fromEnvironment() { return Scene(SoapySDR::KwargsFromString(std::getenv("UWBSIM") ? std::getenv("UWBSIM") : "")); }
};
