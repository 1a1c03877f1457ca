namespace TopologyDsl;

/// <summary>Trades memory for speed in the cells that cover a polygon or volume layer. Results never depend on it.</summary>
public sealed record IndexOptions
{
    /// <summary>A cell is split when it holds more short edges than this. From 4 to 1,024; the default is 12.</summary>
    public int MaxEdgesPerCell
    {
        get;
        init => field = InRange(value, 4, 1024, nameof(MaxEdgesPerCell));
    } = 12;

    /// <summary>
    /// The least number of cells along each polygon's boundary, from 1 to 65,536. With more, fewer points need an exact test.
    /// By default it is chosen from the size of the layer and the number of points tested against it.
    /// </summary>
    public int? CellsPerBoundary
    {
        get;
        init => field = value is { } cells ? InRange(cells, 1, 65536, nameof(CellsPerBoundary)) : null;
    }

    private static int InRange(int value, int least, int most, string name)
    {
        ArgumentOutOfRangeException.ThrowIfLessThan(value, least, name);
        ArgumentOutOfRangeException.ThrowIfGreaterThan(value, most, name);
        return value;
    }
}
