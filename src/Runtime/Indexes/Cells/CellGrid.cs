using System.Runtime.CompilerServices;
using TopologyDsl.Shapes;

namespace TopologyDsl.Indexes;

/// <summary>A square of the grid: its lower left corner in grid units, and the base-two logarithm of its side.</summary>
internal readonly record struct Cell(long X, long Y, int Level)
{
    /// <summary>The 16 children are numbered row by row from the lower left.</summary>
    public Cell Child(int index) => new(X + ((long)(index & 3) << (Level - 2)), Y + ((long)(index >> 2) << (Level - 2)), Level - 2);

    /// <summary>The child that holds a position given in grid units.</summary>
    public int ChildAt(long x, long y) => (int)(((y - Y) >> (Level - 2)) * 4 + ((x - X) >> (Level - 2)));
}

/// <summary>
/// Maps coordinates to whole grid units. The unit is a power of two, so scaling does not round, every cell border is an
/// exact double, and a point is never put in the wrong cell.
/// </summary>
internal readonly struct CellGrid
{
    /// <summary>Grid positions up to this size convert to doubles exactly, with room to spare for a cell's side.</summary>
    public const long Reach = 1L << 52;

    private CellGrid(int unitExponent) => (Unit, Scale) = (Math.ScaleB(1, unitExponent), Math.ScaleB(1, -unitExponent));

    public double Unit { get; }

    public double Scale { get; }

    /// <summary>A grid fine enough for the extent, on which cells of about the given side are a whole level.</summary>
    public static CellGrid For(in Box extent, double side, out int level)
    {
        double magnitude = extent.Magnitude;
        int finest = Math.Max(Math.Max(Exponent(Math.Max(extent.Width, extent.Height)) - 36, Exponent(magnitude) - 46), -900);
        int sideExponent = Math.Max(Exponent(side), finest);
        level = (sideExponent - finest) & ~1;
        return new(sideExponent - level);
    }

    /// <summary>The least power of two that is no smaller than the value.</summary>
    public static int Exponent(double value) => value > 1e-300 ? Math.ILogB(Math.BitDecrement(value)) + 1 : -1000;

    /// <summary>The coordinate must lie within <see cref="Reach"/> units of zero.</summary>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public long ToUnits(double coordinate)
    {
        double units = coordinate * Scale;
        if (System.Runtime.Intrinsics.Vector256.IsHardwareAccelerated)
            return double.ConvertToIntegerNative<long>(Math.Floor(units));

        // Native AOT's default x64 target has no instruction for Floor, and would make a call.
        long truncated = double.ConvertToIntegerNative<long>(units);
        return truncated - (truncated > units ? 1 : 0);
    }

    public bool Reaches(Vertex point) => Math.Abs(point.X * Scale) < Reach && Math.Abs(point.Y * Scale) < Reach;

    public double SideOf(int level) => (1L << level) * Unit;

    public Vertex CornerOf(in Cell cell) => new(cell.X * Unit, cell.Y * Unit);

    public Box BoxOf(in Cell cell) =>
        new(cell.X * Unit, cell.Y * Unit, (cell.X + (1L << cell.Level)) * Unit, (cell.Y + (1L << cell.Level)) * Unit);
}
