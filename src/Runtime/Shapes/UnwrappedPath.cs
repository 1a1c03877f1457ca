using NetTopologySuite.Geometries;

namespace TopologyDsl.Shapes;

/// <summary>
/// A line or ring followed round the globe without jumping at the antimeridian. Each vertex keeps its given longitude
/// and a count of whole turns, so the copy that lies where the user put it is exact.
/// </summary>
internal sealed class UnwrappedPath
{
    private readonly Coordinate[] _coordinates;
    private readonly int[] _turns;

    public UnwrappedPath(Coordinate[] coordinates)
    {
        _coordinates = coordinates;
        _turns = new int[coordinates.Length];
        for (int i = 0; i < coordinates.Length; i++)
        {
            _turns[i] = i == 0 ? 0 : _turns[i - 1] + TurnsBetween(coordinates[i - 1].X, coordinates[i].X);
            MinX = Math.Min(MinX, X(i, 0));
            MaxX = Math.Max(MaxX, X(i, 0));
        }
    }

    public double MinX { get; } = double.PositiveInfinity;

    public double MaxX { get; } = double.NegativeInfinity;

    /// <summary>How often a ring goes round the globe; eastwards is positive.</summary>
    public int Winding => _turns[^1];

    /// <summary>The shift that puts the west end between -180 and 180.</summary>
    public int HomeTurns => -(int)Math.Floor((MinX + 180) / 360);

    /// <summary>The latitude of the pole on the smaller side of a ring that winds round the globe.</summary>
    public double NearerPole
    {
        get
        {
            double northness = 0;
            for (int i = 1; i < _coordinates.Length; i++)
                northness += (X(i, 0) - X(i - 1, 0)) * Math.Sin(double.DegreesToRadians((_coordinates[i].Y + _coordinates[i - 1].Y) / 2));
            return northness * Winding >= 0 ? 90 : -90;
        }
    }

    /// <summary>An edge goes the short way round, unless it runs exactly from -180 to 180.</summary>
    public static int TurnsBetween(double from, double to) =>
        Math.Abs(to - from) <= 180 || (Math.Abs(from) == 180 && to == -from) ? 0 : -(int)Math.Round((to - from) / 360);

    /// <summary>The shifts whose copies reach the longitudes from -180 to 540, with a degree to spare.</summary>
    public IEnumerable<int> TurnsInWindow()
    {
        for (int turns = (int)Math.Ceiling((-181 - MaxX) / 360); MinX + 360 * turns <= 541; turns++)
            yield return turns;
    }

    public Coordinate[] Shifted(int turns)
    {
        var shifted = new Coordinate[_coordinates.Length];
        for (int i = 0; i < shifted.Length; i++)
        {
            shifted[i] = _coordinates[i].Copy();
            shifted[i].X = X(i, turns);
        }

        return shifted;
    }

    /// <summary>Cuts a line at vertices into pieces no wider than the globe, so that a long orbit needs few copies.</summary>
    public IEnumerable<UnwrappedPath> Pieces()
    {
        int start = 0;
        double west = X(0, 0),
            east = west;
        for (int i = 1; i < _coordinates.Length; i++)
        {
            (west, east) = (Math.Min(west, X(i, 0)), Math.Max(east, X(i, 0)));
            if (east - west > 360 && i - 1 > start)
            {
                yield return new(_coordinates[start..i]);
                start = i - 1;
                (west, east) = (Math.Min(X(start, 0), X(i, 0)), Math.Max(X(start, 0), X(i, 0)));
            }
        }

        yield return new(_coordinates[start..]);
    }

    private double X(int vertex, int turns) => _coordinates[vertex].X + 360.0 * (_turns[vertex] + turns);
}
