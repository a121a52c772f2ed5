using System.Security.Cryptography;
using Uwb.Sdr.Radio.Files;

namespace Uwb.Sdr.Tests;

public class Sha256Tests
{
    [Fact]
    public void The_hash_is_the_frameworks_at_every_length_around_a_block_and_in_any_pieces()
    {
        var random = new Random(1);
        foreach (int length in Enumerable.Range(0, 200).Append(100_000))
        {
            byte[] data = new byte[length];
            random.NextBytes(data);
            var pieces = new Sha256();
            foreach (byte[] piece in data.Chunk(random.Next(1, 100)))
                pieces.Append(piece);
            Assert.Equal(SHA256.HashData(data), pieces.Finish());
            Assert.Equal(SHA256.HashData(data), Sha256.Of(new MemoryStream(data)));
        }
    }
}
