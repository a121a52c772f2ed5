using System.Runtime.InteropServices;

namespace Uwb.Sdr.Benchmarks;

/// <summary>The work of other libraries that ours is compared with. Their memory is left to the end of the process.</summary>
internal static unsafe partial class Peers
{
    private const string Liquid = "liquid";
    private const string Fftw = "fftw3f";
    private const string Volk = "volk";

    private static int s_goodFrames;

    public static bool AreInstalled =>
        new[] { Liquid, Fftw, Volk }.All(name => NativeLibrary.TryLoad(name, typeof(Peers).Assembly, null, out _));

    /// <summary>liquid-dsp's one-antenna OFDM receiver on clean 1024-byte frames: 128 + 37 samples, QPSK, no FEC. Counts samples.</summary>
    public static Func<long> LiquidReceiver()
    {
        const uint Tones = 128;
        const uint Prefix = 37;
        const uint Symbol = Tones + Prefix;
        const uint Frames = 50;
        const uint Crc32 = 6;
        const uint NoFec = 1;
        const uint Qpsk = 40;
        uint* properties = stackalloc uint[] { Crc32, NoFec, NoFec, Qpsk };
        nint generator = ofdmflexframegen_create(Tones, Prefix, 0, 0, properties);
        nint receiver = ofdmflexframesync_create(Tones, Prefix, 0, 0, &OnFrame, 0);
        float* samples = Floats(1 << 21);
        byte[] payload = new byte[1024];
        var random = new Random(1);
        uint count = 0;
        for (int frame = 0; frame < Frames; frame++)
        {
            random.NextBytes(payload);
            _ = ofdmflexframegen_assemble(generator, new byte[8], payload, (uint)payload.Length);
            for (bool done = false; !done; count += Symbol)
                done = ofdmflexframegen_write(generator, samples + 2 * count, Symbol) != 0;
        }

        return () =>
        {
            s_goodFrames = 0;
            _ = ofdmflexframesync_execute(receiver, samples, count);
            if (s_goodFrames < Frames - 1)
                throw new InvalidOperationException($"liquid-dsp decoded {s_goodFrames} of {Frames} frames.");
            return count;
        };
    }

    /// <summary>FFTW's measured plan for 16 transforms of 128 points. Counts transforms.</summary>
    public static Func<long> FftwBatch()
    {
        const int Batch = 16;
        const int Calls = 64;
        const int Forward = -1;
        const int Measure = 0;
        int size = 128;
        float* input = Floats(2 * size * Batch);
        float* output = Floats(2 * size * Batch);
        nint plan = fftwf_plan_many_dft(1, &size, Batch, input, 0, 1, size, output, 0, 1, size, Forward, Measure);
        return () =>
        {
            for (int call = 0; call < Calls; call++)
                fftwf_execute(plan);
            return Batch * Calls;
        };
    }

    /// <summary>VOLK's K = 7 add-compare-select kernel, which has no traceback. Counts bits.</summary>
    public static Func<long> VolkViterbi()
    {
        const uint Bits = 8224;
        const uint Tail = 6;
        nint dispatcher = NativeLibrary.GetExport(NativeLibrary.Load(Volk, typeof(Peers).Assembly, null), "volk_8u_x4_conv_k7_r2_8u");
        byte* metrics = (byte*)Floats(32);
        byte* branches = (byte*)Floats(16);
        byte* symbols = (byte*)Floats((int)Bits);
        byte* decisions = (byte*)Floats(4 * (int)Bits);
        new Random(1).NextBytes(new Span<byte>(symbols, 2 * (int)(Bits + Tail)));
        for (uint state = 0; state < 32; state++)
        {
            branches[state] = (byte)(255 * (uint.PopCount(2 * state & 79) & 1));
            branches[32 + state] = (byte)(255 * (uint.PopCount(2 * state & 109) & 1));
        }

        return () =>
        {
            var kernel = *(delegate* unmanaged<byte*, byte*, byte*, byte*, uint, uint, byte*, void>*)dispatcher;
            kernel(metrics + 64, metrics, symbols, decisions, Bits, Tail, branches);
            return Bits;
        };
    }

    private static float* Floats(int count)
    {
        float* floats = (float*)NativeMemory.AlignedAlloc((nuint)count * sizeof(float), 64);
        new Span<float>(floats, count).Clear();
        return floats;
    }

    // The callback's later arguments are not needed, and the caller cleans them up.
    [UnmanagedCallersOnly]
    private static int OnFrame(nint header, int headerValid, nint payload, uint length, int payloadValid)
    {
        s_goodFrames += payloadValid;
        return 0;
    }

    [LibraryImport(Liquid)]
    private static partial nint ofdmflexframegen_create(uint tones, uint prefix, uint taper, nint allocation, uint* properties);

    [LibraryImport(Liquid)]
    private static partial int ofdmflexframegen_assemble(nint generator, [In] byte[] header, [In] byte[] payload, uint length);

    [LibraryImport(Liquid)]
    private static partial int ofdmflexframegen_write(nint generator, float* samples, uint count);

    [LibraryImport(Liquid)]
    private static partial nint ofdmflexframesync_create(
        uint tones, uint prefix, uint taper, nint allocation, delegate* unmanaged<nint, int, nint, uint, int, int> callback, nint context);

    [LibraryImport(Liquid)]
    private static partial int ofdmflexframesync_execute(nint receiver, float* samples, uint count);

    [LibraryImport(Fftw)]
    private static partial nint fftwf_plan_many_dft(
        int rank, int* size, int batch,
        float* input, nint inputShape, int inputStride, int inputDistance,
        float* output, nint outputShape, int outputStride, int outputDistance,
        int sign, uint flags);

    [LibraryImport(Fftw)]
    private static partial void fftwf_execute(nint plan);
}
