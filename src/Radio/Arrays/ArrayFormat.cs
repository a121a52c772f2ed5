namespace Uwb.Sdr.Radio.Arrays;

/// <summary>The forms of array file.</summary>
internal enum ArrayFormat
{
    Npy,
    Npz,
    Mat,
}
