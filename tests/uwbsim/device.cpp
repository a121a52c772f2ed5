// driver=uwbsim: a SoapySDR module that stands in for a radio. This file has its settings; the streams are in the headers.
#include "receiver.hpp"
#include "transmitter.hpp"

#include <SoapySDR/Device.hpp>
#include <SoapySDR/Logger.hpp>
#include <SoapySDR/Registry.hpp>
#include <memory>

namespace {

using SoapySDR::Kwargs;
using SoapySDR::Range;
using SoapySDR::RangeList;
using SoapySDR::Stream;

class VirtualRadio : public SoapySDR::Device {
public:
    explicit VirtualRadio(const Kwargs &args) : b_(args), masterClock_(b_.masterClock) { SoapySDR::log(SOAPY_SDR_INFO, "opened a " + b_.hardware); }

    std::string getDriverKey() const override { return "virtual"; }
    std::string getHardwareKey() const override { return b_.hardware; }
    size_t getNumChannels(int) const override { return b_.channels; }
    bool getFullDuplex(int, size_t) const override { return b_.fullDuplex; }

    std::vector<std::string> listAntennas(int direction, size_t) const override
    {
        if (b_.is("lime"))
            return direction == SOAPY_SDR_RX ? std::vector<std::string>{"LNAH", "LNAL", "LNAW"} : std::vector<std::string>{"BAND1", "BAND2"};
        return direction == SOAPY_SDR_RX ? std::vector<std::string>{"TX/RX", "RX2", "RX1"} : std::vector<std::string>{"TX/RX", "TX/RX0"};
    }

    void setAntenna(int direction, size_t channel, const std::string &name) override { at(direction, channel).antenna = name; }
    std::string getAntenna(int direction, size_t channel) const override { return at(direction, channel).antenna; }

    bool hasGainMode(int direction, size_t) const override { return direction == SOAPY_SDR_RX; }
    void setGainMode(int direction, size_t channel, bool automatic) override { at(direction, channel).automatic = automatic; }
    bool getGainMode(int direction, size_t channel) const override { return at(direction, channel).automatic; }
    Range getGainRange(int, size_t) const override { return {0, 76}; }
    void setGain(int direction, size_t channel, double value) override { at(direction, channel).gain = b_.has("gain") ? 70 : value; }
    double getGain(int direction, size_t channel) const override { return at(direction, channel).gain; }

    RangeList getFrequencyRange(int, size_t) const override { return {{70e6, 6e9}}; }
    void setFrequency(int direction, size_t channel, double hertz, const Kwargs &) override { at(direction, channel).frequency = b_.has("tuning") ? hertz + 1e6 : hertz; }
    double getFrequency(int direction, size_t channel) const override { return at(direction, channel).frequency; }

    RangeList getBandwidthRange(int, size_t) const override { return {{200e3, 56e6}}; }
    void setBandwidth(int direction, size_t channel, double hertz) override { at(direction, channel).bandwidth = hertz; }
    double getBandwidth(int direction, size_t channel) const override { return at(direction, channel).bandwidth; }

    void setMasterClockRate(double hertz) override { masterClock_ = hertz; }
    double getMasterClockRate() const override { return masterClock_; }
    RangeList getSampleRateRange(int, size_t) const override { return {{100e3, 61.44e6}}; }
    double getSampleRate(int direction, size_t channel) const override { return at(direction, channel).rate; }

    void setSampleRate(int direction, size_t channel, double rate) override
    {
        at(direction, channel).rate = b_.is("uhd") ? masterClock_ / std::max(1.0, std::round(masterClock_ / rate)) : rate;
    }

    bool hasHardwareTime(const std::string &what) const override { return b_.hasClock && what.empty(); }

    // Lime's time is a count of received samples.
    long long getHardwareTime(const std::string &) const override { return !b_.hasClock || (b_.is("lime") && !(rx_ && rx_->active())) ? 0 : nowNs(); }

    // A Pluto's converters differ in their full scale.
    std::string getNativeStreamFormat(int direction, size_t, double &fullScale) const override
    {
        fullScale = direction == SOAPY_SDR_TX && b_.is("pluto") ? 32768 : b_.fullScale;
        return b_.native;
    }

    Stream *setupStream(int direction, const std::string &format, const std::vector<size_t> &channels, const Kwargs &) override
    {
        bool int16 = format == "CS16" && direction == SOAPY_SDR_RX && b_.native == "CS16" && !b_.has("no-cs16");
        if ((format != "CF32" && !int16) || channels.empty())
            throw std::runtime_error("only CF32, or CS16 to receive, on named channels");
        if (b_.is("bladerf") && channels.size() == 2 && channels != std::vector<size_t>{0, 1})
            throw std::runtime_error("two channels must be 0 and 1");
        const Settings &s = at(direction, channels.back());
        if (direction == SOAPY_SDR_TX) {
            tx_ = std::make_unique<Transmitter>(b_, channels.size(), s.rate, s.frequency, s.gain);
            return reinterpret_cast<Stream *>(tx_.get());
        }

        rx_ = std::make_unique<Receiver>(b_, channels.size(), s.rate, s.frequency, s.gain, int16);
        return reinterpret_cast<Stream *>(rx_.get());
    }

    void closeStream(Stream *stream) override { receives(stream) ? rx_.reset() : tx_.reset(); }
    size_t getStreamMTU(Stream *) const override { return b_.mtu; }

    int activateStream(Stream *stream, int flags, long long timeNs, size_t) override
    {
        return receives(stream) ? rx_->activate(flags, timeNs) : (tx_->activate(), 0);
    }

    int deactivateStream(Stream *stream, int, long long) override
    {
        receives(stream) ? rx_->deactivate() : tx_->deactivate();
        return 0;
    }

    int readStream(Stream *, void *const *buffers, size_t count, int &flags, long long &timeNs, long timeoutUs) override
    {
        return rx_->read(buffers, count, flags, timeNs, timeoutUs);
    }

    int writeStream(Stream *, const void *const *buffers, size_t count, int &flags, long long timeNs, long timeoutUs) override
    {
        return tx_->write(buffers, count, flags, timeNs, timeoutUs);
    }

    int readStreamStatus(Stream *stream, size_t &, int &flags, long long &, long timeoutUs) override
    {
        return receives(stream) ? rx_->status() : tx_->status(flags, timeoutUs);
    }

private:
    struct Settings {
        double rate = 1e6, frequency = 1e9, gain = 0, bandwidth = 56e6;
        bool automatic = true;
        std::string antenna = "TX/RX";
    };

    bool receives(Stream *stream) const { return stream == reinterpret_cast<Stream *>(rx_.get()); }

    Settings &at(int direction, size_t channel) const
    {
        if (channel >= b_.channels)
            throw std::runtime_error("no channel " + std::to_string(channel));
        return settings_[direction == SOAPY_SDR_RX][channel];
    }

    Behaviour b_;
    double masterClock_;
    mutable Settings settings_[2][Air::Channels];
    std::unique_ptr<Receiver> rx_;
    std::unique_ptr<Transmitter> tx_;
};

SoapySDR::KwargsList find(const Kwargs &args)
{
    Kwargs found = args;
    found["label"] = "Virtual radio";
    return {found};
}

SoapySDR::Device *make(const Kwargs &args) { return new VirtualRadio(args); }

SoapySDR::Registry registration("uwbsim", &find, &make, SOAPY_SDR_ABI_VERSION);

} // namespace
