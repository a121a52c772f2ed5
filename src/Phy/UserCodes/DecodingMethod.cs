namespace Uwb.Sdr.Phy;

/// <summary>How a group of a <see cref="UserCode"/>'s bits is decoded.</summary>
public enum DecodingMethod
{
    /// <summary>Exactly, by a formula, since nothing interferes with it.</summary>
    ClosedForm,

    /// <summary>Exactly, by trying every value.</summary>
    WholeSearch,

    /// <summary>By a sphere decoder, which is exact unless it reaches its limit of work.</summary>
    SphereSearch,
}
