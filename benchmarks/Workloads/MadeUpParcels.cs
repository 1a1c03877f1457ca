namespace TopologyDsl.Benchmarks;

/// <summary>
/// A cadastre in metres whose parcels have four edges to a side and tile exactly. One in a thousand reaches into the next, and as many
/// shrink from it.
/// </summary>
/// <param name="count">How many parcels.</param>
/// <param name="asBricks">Whether each corner lies inside an edge of the next row, which has no vertex there.</param>
internal sealed class MadeUpParcels(int count, bool asBricks)
{
    private readonly int _columns = (int)Math.Ceiling(Math.Sqrt(count));

    public void Write(string path)
    {
        using var file = new StreamWriter(path);
        file.Write("""{"type":"FeatureCollection","features":[""");
        for (int parcel = 0; parcel < count; parcel++)
        {
            file.WriteLine(parcel == 0 ? "" : ",");
            file.Write($$"""{"type":"Feature","id":"p{{parcel:D7}}","properties":{},"geometry":{"type":"Polygon","coordinates":[[""");
            file.Write(string.Join(',', RingOf(parcel).Select(vertex => $"[{vertex.X},{vertex.Y}]")));
            file.Write("]]}}");
        }
        file.WriteLine("]}");
    }

    /// <summary>A point of a lattice, moved by whole eighths so that the middle of an edge lies exactly on it.</summary>
    private static (double X, double Y) Node(int east, int north)
    {
        uint noise = (uint)(east * 73_856_093 ^ north * 19_349_663) * 2_654_435_761;
        return (500_000 + 6 * east + (noise >> 28) / 8.0, 4_000_000 + 9 * north + (noise >> 24 & 15) / 8.0);
    }

    private (double X, double Y) Corner(int east, int north)
    {
        var (here, next) = (Node(east, north), Node(east + 1, north));
        return asBricks ? ((here.X + next.X) / 2, (here.Y + next.Y) / 2) : here;
    }

    private List<(double X, double Y)> RingOf(int parcel)
    {
        var (row, column) = Math.DivRem(parcel, _columns);
        int west = 4 * column + (asBricks ? row % 2 * 2 : 0);
        int south = 4 * row;
        bool hasNext = column + 1 < _columns && parcel + 1 < count;
        double bulge = (hasNext ? parcel % 1000 : 0) switch
        {
            111 => 0.5,
            555 => -0.5,
            _ => 0,
        };
        var between = Enumerable.Range(west + 1, asBricks ? 4 : 3);
        var middle = Node(west + 4, south + 2);
        return
        [
            Corner(west, south),
            .. between.Select(east => Node(east, south)),
            Corner(west + 4, south),
            Node(west + 4, south + 1),
            (middle.X + bulge, middle.Y),
            Node(west + 4, south + 3),
            Corner(west + 4, south + 4),
            .. between.Reverse().Select(east => Node(east, south + 4)),
            Corner(west, south + 4),
            .. Enumerable.Range(south + 1, 3).Reverse().Select(north => Node(west, north)),
            Corner(west, south),
        ];
    }
}
