namespace Uwb.Sdr.Radio.Arrays;

/// <summary>The most that is read from an array file. Each limit is checked on a header, before the values behind it are touched.</summary>
internal static class ArrayLimits
{
    /// <summary>In one variable, and along one axis. So many take 256 MiB once read.</summary>
    public const int MaxValues = 1 << 24;

    /// <summary>In all the variables that are read from one file.</summary>
    public const int MaxTotalValues = 1 << 25;

    public const int MaxDimensions = 8;

    public const int MaxVariables = 1024;

    /// <summary>Of a .npy header, or of a MAT variable's list of dimensions.</summary>
    public const int MaxHeaderBytes = 1 << 14;

    public const int MaxNameLength = 256;
}
