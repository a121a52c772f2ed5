namespace Uwb.Sdr.Phy.SpaceTime;

/// <summary>The stages on either side of a decoder, when a block passes through all of them while it is in cache.</summary>
internal interface IBlockFeed
{
    /// <summary>Makes sure that a slot's tones have been read.</summary>
    void Await(int slot);

    /// <summary>Says that the soft bits of so many data symbols are final.</summary>
    void Deliver(int dataSymbols);
}
