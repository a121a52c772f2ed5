using System.Buffers.Binary;
using System.Numerics;

namespace Uwb.Sdr.Radio.Files;

/// <summary>
/// SHA-256, as FIPS 180-4 defines it. On Linux the framework's own needs OpenSSL, and aborts the process on a small system without it.
/// </summary>
internal sealed class Sha256
{
    private const int BlockBytes = 64, Rounds = 64;

    // The first 32 bits of the fractions of the primes' square roots, and of their cube roots.
    private static readonly int[] Primes = [.. Enumerable.Range(2, 310).Where(n => Enumerable.Range(2, n - 2).All(d => n % d != 0))];
    private static readonly uint[] FirstState = [.. Primes.Take(8).Select(prime => Fraction(Math.Sqrt(prime)))];
    private static readonly uint[] RoundConstants = [.. Primes.Take(Rounds).Select(prime => Fraction(Math.Cbrt(prime)))];

    private readonly uint[] _state = [.. FirstState];
    private readonly byte[] _block = new byte[BlockBytes];
    private long _bytes;

    public static byte[] Of(ReadOnlySpan<byte> data)
    {
        var hash = new Sha256();
        hash.Append(data);
        return hash.Finish();
    }

    /// <summary>The hash of the rest of a stream.</summary>
    public static byte[] Of(Stream data)
    {
        var hash = new Sha256();
        byte[] buffer = new byte[1 << 16];
        for (int count = data.Read(buffer); count > 0; count = data.Read(buffer))
            hash.Append(buffer.AsSpan(0, count));
        return hash.Finish();
    }

    public void Append(ReadOnlySpan<byte> data)
    {
        while (!data.IsEmpty)
        {
            int held = (int)(_bytes % BlockBytes);
            int count = Math.Min(BlockBytes - held, data.Length);
            data[..count].CopyTo(_block.AsSpan(held));
            data = data[count..];
            _bytes += count;
            if (held + count == BlockBytes)
                Compress();
        }
    }

    /// <summary>The hash. Nothing more may be appended.</summary>
    public byte[] Finish()
    {
        Span<byte> bits = stackalloc byte[sizeof(long)];
        BinaryPrimitives.WriteInt64BigEndian(bits, 8 * _bytes);
        Append([0x80]);
        while (_bytes % BlockBytes != BlockBytes - bits.Length)
            Append([0]);
        Append(bits);

        byte[] hash = new byte[_state.Length * sizeof(uint)];
        for (int word = 0; word < _state.Length; word++)
            BinaryPrimitives.WriteUInt32BigEndian(hash.AsSpan(word * sizeof(uint)), _state[word]);
        return hash;
    }

    private static uint Fraction(double root) => (uint)(root % 1 * (1L << 32));

    private static uint Rotate(uint word, int bits) => BitOperations.RotateRight(word, bits);

    private void Compress()
    {
        Span<uint> schedule = stackalloc uint[Rounds];
        for (int t = 0; t < BlockBytes / sizeof(uint); t++)
            schedule[t] = BinaryPrimitives.ReadUInt32BigEndian(_block.AsSpan(t * sizeof(uint)));
        for (int t = BlockBytes / sizeof(uint); t < Rounds; t++)
        {
            uint early = schedule[t - 15];
            uint late = schedule[t - 2];
            uint sigma0 = Rotate(early, 7) ^ Rotate(early, 18) ^ early >> 3;
            uint sigma1 = Rotate(late, 17) ^ Rotate(late, 19) ^ late >> 10;
            schedule[t] = schedule[t - 16] + sigma0 + schedule[t - 7] + sigma1;
        }

        uint a = _state[0], b = _state[1], c = _state[2], d = _state[3];
        uint e = _state[4], f = _state[5], g = _state[6], h = _state[7];
        for (int t = 0; t < Rounds; t++)
        {
            uint choice = e & f ^ ~e & g;
            uint majority = a & b ^ a & c ^ b & c;
            uint first = h + RoundConstants[t] + schedule[t] + choice + (Rotate(e, 6) ^ Rotate(e, 11) ^ Rotate(e, 25));
            uint second = majority + (Rotate(a, 2) ^ Rotate(a, 13) ^ Rotate(a, 22));
            h = g;
            g = f;
            f = e;
            e = d + first;
            d = c;
            c = b;
            b = a;
            a = first + second;
        }

        ReadOnlySpan<uint> mixed = [a, b, c, d, e, f, g, h];
        for (int word = 0; word < mixed.Length; word++)
            _state[word] += mixed[word];
    }
}
