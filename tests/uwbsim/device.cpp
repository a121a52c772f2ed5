// driver=uwbsim: a SoapySDR module that stands in for a radio. This file has its time and sets up its streams.
#include "frontend.hpp"
#include "receiver.hpp"
#include "transmitter.hpp"

#include <SoapySDR/Registry.hpp>
#include <memory>

namespace {

using SoapySDR::Kwargs;
using SoapySDR::Stream;

constexpr long long Second = 1000000000;

class VirtualRadio : public Frontend {
public:
    explicit VirtualRadio(const Kwargs &args) : Frontend(args) { SoapySDR::log(SOAPY_SDR_INFO, "opened a " + b_.hardware); }

    bool hasHardwareTime(const std::string &what) const override { return what == "PPS" ? b_.isUsrp() : b_.hasClock && what.empty(); }

    // Lime's time is a count of received samples.
    long long getHardwareTime(const std::string &what) const override
    {
        if (what == "PPS")
            return b_.has("no-pps") ? 0 : ownNs() / Second * Second - epochNs_;
        return !b_.hasClock || (b_.is("lime") && !(rx_ && rx_->active())) ? 0 : ownNs() - epochNs_;
    }

    // SoapyUHD gives a source to the first board alone, so the second has only what the device's arguments gave it.
    void setHardwareTime(long long timeNs, const std::string &what) override
    {
        if (what != "UNKNOWN_PPS" || b_.has("no-pps"))
            throw std::runtime_error("Board 0 may not be getting a PPS signal!");
        std::this_thread::sleep_for(std::chrono::nanoseconds(Second - ownNs() % Second));
        epochNs_ = ownNs() / Second * Second - timeNs;
        boardsAgree_ = text(b_.args, "clock_source", "") == "external" && text(b_.args, "time_source", "") == "external";
    }

    // A Pluto's converters differ in their full scale.
    std::string getNativeStreamFormat(int direction, size_t, double &fullScale) const override
    {
        fullScale = direction == SOAPY_SDR_TX && b_.is("pluto") ? 32768 : b_.fullScale;
        return b_.native;
    }

    Stream *setupStream(int direction, const std::string &format, const std::vector<size_t> &channels, const Kwargs &args) override
    {
        bool int16 = format == "CS16" && direction == SOAPY_SDR_RX && b_.native == "CS16" && !b_.has("no-cs16");
        if ((format != "CF32" && !int16) || channels.empty())
            throw std::runtime_error("only CF32, or CS16 to receive, on named channels");

        const Settings &s = at(direction, channels.back());
        const Tick depth = b_.depth(direction, channels.size(), s.rate, args);
        const Tick lag = b_.hasTwoBoards() && !boardsAgree_ ? 3000 : 0;
        const bool stamped = b_.is("bladerf") ? chooseBladeRfFormat(direction, channels, args) : b_.hasClock;
        const double spurHz = s.correctsDc ? s.rate : s.loOffset;
        const StreamSetup setup{channels.size(), s.rate, s.trueFrequency, spurHz, depth, lag, epochNs_, stamped};
        if (direction == SOAPY_SDR_TX) {
            bool wrongPort = text(b_.args, "model", "") == "mini" && s.antenna == "BAND2" && s.frequency >= 2e9;
            tx_ = std::make_unique<Transmitter>(b_, setup, s.trueGain - (wrongPort ? 40 : 0));
            return reinterpret_cast<Stream *>(tx_.get());
        }

        rx_ = std::make_unique<Receiver>(b_, setup, int16);
        rxChannels_ = channels;
        for (size_t channel : channels)
            gainChanged(direction, channel);
        return reinterpret_cast<Stream *>(rx_.get());
    }

    void closeStream(Stream *stream) override { receives(stream) ? rx_.reset() : tx_.reset(); }
    size_t getStreamMTU(Stream *) const override { return b_.mtu; }

    // Whichever stream starts, Lime calibrates every channel that has been set, and a transmitter's calibration sends a tone.
    int activateStream(Stream *stream, int flags, long long timeNs, size_t) override
    {
        if (b_.is("lime") && std::exchange(calibratesTransmitter_, false))
            SoapySDR::log(SOAPY_SDR_INFO, "calibrating the transmitter with a tone");
        if (receives(stream))
            return rx_->activate(flags, timeNs);
        tx_->activate();
        return 0;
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
    bool receives(Stream *stream) const { return stream == reinterpret_cast<Stream *>(rx_.get()); }
    long long ownNs() const { return Clock(1e9, b_.scene.ppm).now(); }

    void gainChanged(int direction, size_t channel) override
    {
        auto place = std::find(rxChannels_.begin(), rxChannels_.end(), channel);
        if (direction == SOAPY_SDR_RX && rx_ && place != rxChannels_.end())
            rx_->setGain(size_t(place - rxChannels_.begin()), at(direction, channel).trueGain);
    }

    // SoapyBladeRF 0.4.2 uses timestamps only with one channel, and the library wants one format both ways. True for timestamps.
    bool chooseBladeRfFormat(int direction, const std::vector<size_t> &channels, const Kwargs &args)
    {
        if (channels.size() == 2 && channels != std::vector<size_t>{0, 1})
            throw std::runtime_error("two channels must be 0 and 1");
        const std::string meta = text(args, "meta", "auto");
        const bool stamped = meta == "meta" || (meta == "auto" && channels.size() == 1);
        if ((direction == SOAPY_SDR_TX ? bool(rx_) : bool(tx_)) && stamped != bladeRfStamped_)
            throw std::runtime_error("setupStream() -3 - Invalid operation/parameter");
        return bladeRfStamped_ = stamped;
    }

    std::unique_ptr<Receiver> rx_;
    std::unique_ptr<Transmitter> tx_;
    std::vector<size_t> rxChannels_;
    long long epochNs_ = 0;
    bool boardsAgree_ = false;
    bool bladeRfStamped_ = false;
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
