using System.Numerics;
using System.Numerics.Tensors;
using Uwb.Sdr.Loopback.Kernels;

namespace Uwb.Sdr.Loopback.Impairments;

/// <summary>
/// One receive chain, applied in place to an antenna's samples. In order: white Gaussian noise, IQ imbalance, a DC offset,
/// and the ADC's clipping and mid-rise quantisation.
/// </summary>
internal sealed class FrontEnd
{
    private const double DefaultHeadroomDb = 12;

    private readonly ChannelSettings _settings;
    private readonly GaussianNoise _noiseRe, _noiseIm;
    private readonly float _noiseDeviation, _fullScale;
    private readonly Complex _dc;

    public FrontEnd(ChannelSettings settings, int oversample, Rng rng)
    {
        _settings = settings;
        _noiseRe = new GaussianNoise(rng);
        _noiseIm = new GaussianNoise(rng);
        _noiseDeviation = (float)Math.Sqrt(settings.NoisePower(oversample) / 2);
        _dc = rng.NextPhasor() * Math.Sqrt(settings.SignalPower * Math.Pow(10, settings.DcDb / 10));

        // Each of I and Q has half of the power. A full scale of 0 stands for no clipping.
        double? headroomDb = settings.AdcHeadroomDb ?? (settings.AdcBits > 0 ? DefaultHeadroomDb : null);
        if (headroomDb is double db)
            _fullScale = (float)Math.Sqrt(settings.TotalPower(oversample) / 2 * Math.Pow(10, db / 10));
    }

    public void Apply(Span<float> re, Span<float> im)
    {
        if (_noiseDeviation > 0)
        {
            _noiseRe.Add(re, _noiseDeviation);
            _noiseIm.Add(im, _noiseDeviation);
        }

        if (_settings.IqGainDb != 0 || _settings.IqPhaseDegrees != 0)
        {
            // I' = g·I and Q' = (Q·cos φ + I·sin φ)/g, where g² is the ratio of the gains.
            float gain = (float)Math.Pow(10, _settings.IqGainDb / 40);
            (float sin, float cos) = float.SinCosPi((float)_settings.IqPhaseDegrees / 180);
            TensorPrimitives.Multiply(im, cos / gain, im);
            TensorPrimitives.MultiplyAdd(re, sin / gain, im, im);
            TensorPrimitives.Multiply(re, gain, re);
        }

        Convert(re, (float)_dc.Real);
        Convert(im, (float)_dc.Imaginary);
    }

    private void Convert(Span<float> rail, float dc)
    {
        if (dc != 0)
            TensorPrimitives.Add(rail, dc, rail);
        if (_fullScale == 0)
            return;

        float step = _settings.AdcBits > 0 ? _fullScale / (1 << (_settings.AdcBits - 1)) : 0;
        TensorPrimitives.Clamp(rail, step / 2 - _fullScale, _fullScale - step / 2, rail);
        if (step == 0)
            return;

        // The levels lie half a step either side of zero, so one bit gives the sign.
        TensorPrimitives.Divide(rail, step, rail);
        TensorPrimitives.Floor(rail, rail);
        TensorPrimitives.Add(rail, 0.5f, rail);
        TensorPrimitives.Multiply(rail, step, rail);
    }
}
