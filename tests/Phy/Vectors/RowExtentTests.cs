#if DEBUG
using Uwb.Sdr.Phy.Mapping;
using Uwb.Sdr.Phy.Vectors;

namespace Uwb.Sdr.Tests;

/// <summary>Rows are checked only in a debug build: run these with <c>-c Debug</c>.</summary>
[Trait("Category", "Kernel")]
public class RowExtentTests
{
    private static readonly int Lanes = Vector<float>.Count;

    [Fact]
    public void A_vector_may_end_with_a_row_of_tones_but_not_after_it()
    {
        var grid = new RowGrid(2);
        Write(grid[0], 128 - Lanes);
        AssertCaught(() => Write(grid[0], 129 - Lanes));
        AssertCaught(() => _ = grid[0].Swapped[129 - Lanes]);
        AssertCaught(() => _ = grid[0].Real[129 - Lanes]);
        AssertCaught(() => ComplexLanes<NativeLanes>.Load(grid[0], 129 - Lanes));
        AssertCaught(() => grid[1].Get(-1));
    }

    [Fact]
    public void A_view_from_an_index_keeps_the_ends_of_its_row()
    {
        var grid = new RowGrid(2);
        grid[0].From(100).Clear(28);
        grid[0].From(100).Set(-100, Complex.One);
        AssertCaught(() => grid[0].From(100).Clear(29));
        AssertCaught(() => grid[0].CopyTo(grid[1].From(100), 29));
    }

    [Fact]
    public void A_view_reaches_the_later_rows_of_its_grid_under_the_same_limits()
    {
        var grid = new RowGrid(2);
        int second = grid.Offset(1, 0);
        grid[0].Set(second + 127, Complex.One);
        Assert.Equal(Complex.One, grid[1].Get(127));
        AssertCaught(() => grid[0].Get(second - 1));
        AssertCaught(() => grid[0].Get(second + 128));
        AssertCaught(() => grid[0].Get(2 * second));
    }

    [Fact]
    public void A_long_row_may_be_read_into_its_margins_and_no_further()
    {
        var rows = new LongRows(length: 256, rows: 2);
        Assert.Equal(Complex.Zero, rows[1].Get(-16));
        Assert.Equal(Complex.Zero, rows[0].Get(256 + 15));
        AssertCaught(() => rows[1].Get(-17));
        AssertCaught(() => rows[0].Get(256 + 16));
    }

    [Fact]
    public void Soft_bits_are_padded_to_112_and_an_array_not_at_all()
    {
        var soft = new SoftGrid();
        soft.Reshape(symbols: 2, planes: 1);
        _ = soft[0, 0][112 - Lanes];
        AssertCaught(() => soft[0, 0].At(112) = 0);
        AssertCaught(() => _ = new RealRow(new float[Lanes])[1]);
    }

    private static void Write(ComplexRow row, int index) => row[index] = default;

    private static void AssertCaught(Action access) => Assert.Throws<InvalidOperationException>(access);
}
#endif
