using Uwb.Sdr.Phy.Vectors;

namespace Uwb.Sdr.Phy.UserCodes;

/// <summary>What the decoder of a user's code knows of one block, on every tone.</summary>
internal sealed class BlockWorkspace
{
    /// <summary>Y·Hᴴ, with a row for each entry of the code's matrix.</summary>
    public RowGrid Projections { get; } = new();

    /// <summary>The matched filter's output z, with a row for each point and so a plane for each axis.</summary>
    public RowGrid Matched { get; } = new();

    /// <summary>K = H·Hᴴ, with its planes in the order of <see cref="Dispersion.Coupling"/>.</summary>
    public RowGrid Correlations { get; } = new();

    /// <summary>The upper triangle of one group's G, a plane for each element.</summary>
    public RowGrid Gram { get; } = new();

    /// <summary>Y − X·H for the block as decided, by slot and receive antenna.</summary>
    public RowGrid Residuals { get; } = new();

    public RealSphereDecoder Sphere => field ??= new();
}
