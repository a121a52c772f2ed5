using Uwb.Sdr.Phy.Format;
using Uwb.Sdr.Phy.Samples;
using Uwb.Sdr.Phy.Vectors;

namespace Uwb.Sdr.Phy.Interference;

/// <summary>
/// A cheap test of a stretch in which the detector found nothing: could it be hiding a frame? White noise cannot, and anything
/// that could shows in a few short spectra as a peak, a hump, a change of level or a correlation between antennas.
/// </summary>
internal sealed class InterferenceProbe
{
    // The short spectra taken, evenly spaced over the stretch.
    private const int Snapshots = 8;

    // Bins are averaged in groups. So many groups either side of a band's centre lie among its data tones.
    private const int GroupBins = 8;
    private const int GroupsPerSide = 6;

    // Against the quietest group of bins, which white noise leaves at about 0.8 of its mean: the highest bin, and the mean.
    private const float PeakThreshold = 8;
    private const float HumpThreshold = 2.2f;

    // The loudest snapshot against the quietest, and the squared correlation of two antennas, which is 1/8 in white noise.
    private const float BurstThreshold = 3;
    private const float CoherenceThreshold = 0.3f;

    private readonly LongFft _fft;
    private readonly SamplePlanes _block;
    private readonly LongRows _spectra;
    private readonly LongRows _sums;
    private readonly float[] _window;
    private readonly float[] _energies;
    private readonly int[] _groups;
    private readonly int _size;
    private readonly int _antennas;
    private readonly int _oversample;

    public InterferenceProbe(Waveform waveform, int antennas)
    {
        _antennas = antennas;
        _oversample = waveform.Oversample;
        _size = Numerology.FftSize * waveform.Oversample;
        _fft = new LongFft(_size);
        _block = new SamplePlanes(antennas, phases: 1);
        _spectra = new LongRows(_size, antennas);
        _sums = new LongRows(_size, antennas * antennas);
        _window = [.. LongFft.CentringHann(_size).Select(value => value / _size)];
        _energies = new float[antennas * Snapshots];

        // The groups among the data tones of the bands in use, where a radio's own filters are flat. DC's are left out.
        int dcBin = _size / 2;
        IEnumerable<int> GroupsOf(int band)
        {
            int centre = dcBin + Numerology.FftSize * waveform.BandOffset(band);
            return Enumerable.Range(-GroupsPerSide, 2 * GroupsPerSide).Select(group => centre + group * GroupBins);
        }

        IEnumerable<int> bands = Enumerable.Range(0, Numerology.Bands).Where(waveform.Visits);
        _groups = [.. bands.SelectMany(GroupsOf).Where(first => first != dcBin && first != dcBin - GroupBins)];
    }

    /// <summary>Whether some positions of a stream hold more than white noise and DC.</summary>
    public bool FindsAny(SampleWindow samples, long from, long to)
    {
        for (int entry = 0; entry < _antennas * _antennas; entry++)
            _sums[entry].Clear(_size);
        for (int snapshot = 0; snapshot < Snapshots; snapshot++)
        {
            long position = from + (to - Numerology.FftSize - from) * snapshot / (Snapshots - 1);
            Add(samples, position * _oversample, snapshot);
        }

        for (int antenna = 0; antenna < _antennas; antenna++)
        {
            if (IsUneven(antenna) || IsUnsteady(_energies.AsSpan(antenna * Snapshots, Snapshots)))
                return true;
            for (int other = 0; other < antenna; other++)
            {
                if (SquaredCorrelation(antenna, other) > CoherenceThreshold)
                    return true;
            }
        }

        return false;
    }

    private static bool IsUnsteady(ReadOnlySpan<float> energies)
    {
        float least = float.MaxValue;
        float most = 0;
        foreach (float energy in energies)
        {
            least = Math.Min(least, energy);
            most = Math.Max(most, energy);
        }

        return most > BurstThreshold * least;
    }

    private void Add(SampleWindow samples, long first, int snapshot)
    {
        _block.Reset(first, _size);
        _block.Load(samples, first, _size);
        for (int antenna = 0; antenna < _antennas; antenna++)
        {
            ComplexRow x = _block.Row(antenna, 0, first, _size);
            ComplexRow spectrum = _spectra[antenna];
            x.Multiply(_window, x);
            _fft.Forward(x, spectrum);

            // Hann's window keeps DC within three bins.
            spectrum.From(_size / 2 - 1).Clear(3);
            Vector<float> energy = default;
            for (int other = 0; other <= antenna; other++)
            {
                ComplexRow partner = _spectra[other];
                ComplexRow sum = _sums[antenna * _antennas + other];
                for (int i = 0; i < _size; i += ComplexVector.Count)
                {
                    ComplexVector product = spectrum[i].TimesConjugate(partner[i]);
                    sum[i] += product;
                    energy += other == antenna ? product.Re : default;
                }
            }

            _energies[antenna * Snapshots + snapshot] = Vector.Sum(energy);
        }
    }

    private bool IsUneven(int antenna)
    {
        RealRow power = _sums[antenna * _antennas + antenna].Real;
        float floor = float.MaxValue;
        foreach (int first in _groups)
        {
            Vector<float> sum = default;
            for (int i = first; i < first + GroupBins; i += Vector<float>.Count)
                sum += power[i];
            floor = Math.Min(floor, Vector.Sum(sum) / GroupBins);
        }

        Vector<float> highest = default;
        Vector<float> total = default;
        for (int i = 0; i < _size; i += Vector<float>.Count)
        {
            highest = Vector.MaxNative(highest, power[i]);
            total += power[i];
        }

        bool hasPeak = Vector.GreaterThanAny(highest, new Vector<float>(PeakThreshold * floor));
        return hasPeak || Vector.Sum(total) > HumpThreshold * floor * _size;
    }

    private float SquaredCorrelation(int antenna, int other)
    {
        RealRow first = _sums[antenna * _antennas + antenna].Real;
        RealRow second = _sums[other * _antennas + other].Real;
        ComplexRow cross = _sums[antenna * _antennas + other];
        Vector<float> sum = default;
        Vector<float> least = new(1e-35f);
        foreach (int group in _groups)
        {
            for (int i = group; i < group + GroupBins; i += ComplexVector.Count)
            {
                ComplexVector overFirst = cross[i] * (Vector<float>.One / (first[i] + least));
                ComplexVector overSecond = cross[i] * (Vector<float>.One / (second[i] + least));
                sum += overFirst.Dot(overSecond);
            }
        }

        return Vector.Sum(sum) / (_groups.Length * GroupBins);
    }
}
