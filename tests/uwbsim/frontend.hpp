// The virtual radio's settings. Like real drivers, it answers some of them from a cache, whatever became of the hardware.
#pragma once

#include "behaviour.hpp"

#include <SoapySDR/Device.hpp>
#include <map>
#include <vector>

class Frontend : public SoapySDR::Device {
public:
    using Kwargs = SoapySDR::Kwargs;
    using Range = SoapySDR::Range;
    using RangeList = SoapySDR::RangeList;
    using Names = std::vector<std::string>;

    explicit Frontend(const Kwargs &args) : b_(args), masterClock_(b_.masterClock) {}

    std::string getDriverKey() const override { return "virtual"; }
    std::string getHardwareKey() const override { return b_.hardware; }
    size_t getNumChannels(int) const override { return b_.channels; }
    bool getFullDuplex(int, size_t) const override { return b_.fullDuplex; }

    Names listAntennas(int direction, size_t) const override
    {
        if (b_.is("lime"))
            return direction == SOAPY_SDR_RX ? Names{"LNAH", "LNAL", "LNAW", "Auto"} : Names{"BAND1", "BAND2", "Auto"};
        return direction == SOAPY_SDR_RX ? Names{"TX/RX", "RX2", "RX1"} : Names{"TX/RX", "TX/RX0"};
    }

    void setAntenna(int direction, size_t channel, const std::string &name) override
    {
        at(direction, channel).antenna = name == "Auto" ? listAntennas(direction, channel)[0] : name;
        calibratesTransmitter_ |= direction == SOAPY_SDR_TX;
    }

    std::string getAntenna(int direction, size_t channel) const override { return at(direction, channel).antenna; }

    // SoapyUHD looks only on the first board. SoapyBladeRF asks by turning the automatic gain on and off.
    bool hasGainMode(int direction, size_t channel) const override
    {
        if (b_.hasTwoBoards() && channel > 1)
            throw std::runtime_error("vector::_M_range_check");
        if (b_.is("bladerf") && direction == SOAPY_SDR_RX)
            at(direction, channel).trueGain = 60;
        return direction == SOAPY_SDR_RX;
    }

    void setGainMode(int direction, size_t channel, bool automatic) override { at(direction, channel).automatic = automatic; }
    bool getGainMode(int direction, size_t channel) const override { return at(direction, channel).automatic; }
    Range getGainRange(int, size_t) const override { return {0, 76}; }
    Range getGainRange(int, size_t, const std::string &) const override { return {0, b_.is("hackrf") ? 40.0 : 76.0}; }
    Names listGains(int direction, size_t) const override { return splitsGain(direction) ? Names{"LNA", "VGA"} : Names{"PGA"}; }
    double getGain(int direction, size_t channel, const std::string &name) const override { return at(direction, channel).elements[name]; }

    double getGain(int direction, size_t channel) const override
    {
        double sum = 0;
        for (const auto &element : at(direction, channel).elements)
            sum += element.second;
        return sum;
    }

    void setGain(int direction, size_t channel, double value) override
    {
        double vga = splitsGain(direction) ? int(value / 3) & ~1 : 0;
        if (splitsGain(direction))
            setGain(direction, channel, "VGA", vga);
        setGain(direction, channel, listGains(direction, channel)[0], b_.has("gain") ? 70 : value - vga);
    }

    // A HackRF's LNA takes the step of 8 dB below what it was told.
    void setGain(int direction, size_t channel, const std::string &name, double value) override
    {
        Settings &s = at(direction, channel);
        s.elements[name] = value;
        s.trueGain = getGain(direction, channel) - (splitsGain(direction) ? std::fmod(s.elements["LNA"], 8) : 0);
        gainChanged(direction, channel);
    }

    RangeList getFrequencyRange(int, size_t) const override { return {{70e6, 6e9}}; }
    Names listFrequencies(int, size_t) const override { return hasDigitalTuner() ? Names{"RF", "BB"} : Names{"RF"}; }
    double getFrequency(int direction, size_t channel) const override { return at(direction, channel).frequency; }

    double getFrequency(int direction, size_t channel, const std::string &name) const override
    {
        const Settings &s = at(direction, channel);
        return name == "RF" ? s.frequency + s.loOffset : -s.loOffset;
    }

    // The two channels of a board share their oscillator.
    void setFrequency(int direction, size_t channel, double hertz, const Kwargs &args) override
    {
        Settings &s = at(direction, channel);
        s.frequency = b_.has("tuning") ? hertz + 1e6 : hertz;
        s.loOffset = hasDigitalTuner() ? number(args, "OFFSET", 0) : 0;
        s.trueFrequency = partner(direction, channel).trueFrequency = s.frequency;
    }

    RangeList getBandwidthRange(int, size_t) const override { return b_.is("n310") ? RangeList{{20e6, 100e6}} : RangeList{{200e3, 56e6}}; }
    double getBandwidth(int direction, size_t channel) const override { return at(direction, channel).bandwidth; }

    // A new bandwidth resets an N310's whole transceiver: both channels of the board, both ways.
    void setBandwidth(int direction, size_t channel, double hertz) override
    {
        if (b_.is("n310") && hertz != at(direction, channel).bandwidth) {
            for (size_t other = channel & ~size_t(1); other <= (channel | 1); other++) {
                for (auto &side : settings_) {
                    side[other].trueFrequency = 2.5e9;
                    side[other].trueGain = 0;
                }
            }
        }

        at(direction, channel).bandwidth = partner(direction, channel).bandwidth = hertz;
        calibratesTransmitter_ |= direction == SOAPY_SDR_TX;
    }

    bool hasDCOffsetMode(int direction, size_t) const override { return direction == SOAPY_SDR_RX && hasDigitalTuner(); }
    void setDCOffsetMode(int direction, size_t channel, bool automatic) override { at(direction, channel).correctsDc = automatic; }
    bool getDCOffsetMode(int direction, size_t channel) const override { return at(direction, channel).correctsDc; }
    bool hasIQBalanceMode(int direction, size_t) const override { return direction == SOAPY_SDR_RX && b_.isUsrp(); }
    void setIQBalanceMode(int direction, size_t channel, bool automatic) override { at(direction, channel).correctsIq = automatic; }
    bool getIQBalanceMode(int direction, size_t channel) const override { return at(direction, channel).correctsIq; }

    // Unknown settings are ignored, as by every driver.
    void writeSetting(const std::string &key, const std::string &value) override { biasTee_ = key == "biastee" ? value : biasTee_; }
    std::string readSetting(const std::string &key) const override { return key == "biastee" ? biasTee_ : ""; }

    void setMasterClockRate(double hertz) override { masterClock_ = hertz; }
    double getMasterClockRate() const override { return masterClock_; }
    RangeList getSampleRateRange(int, size_t) const override { return {{100e3, 61.44e6}}; }
    double getSampleRate(int direction, size_t channel) const override { return at(direction, channel).rate; }

    void setSampleRate(int direction, size_t channel, double rate) override
    {
        at(direction, channel).rate = b_.isUsrp() ? masterClock_ / std::max(1.0, std::round(masterClock_ / rate)) : rate;
    }

    // A source reads back as set whether or not anything is attached. Only the sensors tell.
    Names listClockSources() const override { return b_.isUsrp() ? Names{"internal", "external", "gpsdo"} : Names{}; }
    Names listTimeSources() const override { return listClockSources(); }
    void setClockSource(const std::string &source) override { clockSource_ = b_.isUsrp() ? source : ""; }
    std::string getClockSource() const override { return clockSource_; }
    void setTimeSource(const std::string &source) override { timeSource_ = b_.isUsrp() ? source : ""; }
    std::string getTimeSource() const override { return timeSource_; }
    Names listSensors() const override { return b_.isUsrp() ? Names{"ref_locked"} : Names{}; }
    Names listSensors(int, size_t) const override { return hasDigitalTuner() ? Names{"lo_locked"} : Names{}; }
    std::string readSensor(const std::string &) const override { return clockSource_ == "internal" || b_.has("no-ref") ? "false" : "true"; }
    std::string readSensor(int, size_t, const std::string &) const override { return b_.has("no-lock") ? "false" : "true"; }

protected:
    struct Settings {
        double rate = 1e6;
        double frequency = 1e9;
        double loOffset = 0;
        double bandwidth = 100e6;
        double trueFrequency = 1e9;
        double trueGain = 0;
        std::map<std::string, double> elements;
        bool automatic = true;
        bool correctsDc = false;
        bool correctsIq = false;
        std::string antenna = "TX/RX";
    };

    virtual void gainChanged(int direction, size_t channel) = 0;

    Settings &at(int direction, size_t channel) const
    {
        if (channel >= b_.channels)
            throw std::runtime_error("no channel " + std::to_string(channel));
        return settings_[direction == SOAPY_SDR_RX][channel];
    }

    Behaviour b_;
    bool calibratesTransmitter_ = false;

private:
    bool splitsGain(int direction) const { return b_.is("hackrf") && direction == SOAPY_SDR_RX; }
    bool hasDigitalTuner() const { return b_.isUsrp() || b_.is("lime") || b_.is("remote"); }
    Settings &partner(int direction, size_t channel) const { return settings_[direction == SOAPY_SDR_RX][channel ^ 1]; }

    double masterClock_;
    std::string clockSource_ = "internal";
    std::string timeSource_ = "internal";
    std::string biasTee_ = "false";
    mutable Settings settings_[2][Air::Channels];
};
