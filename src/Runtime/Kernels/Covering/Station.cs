using System.Numerics;
using TopologyDsl.Shapes;

namespace TopologyDsl.Kernels;

/// <summary>
/// The place at which the line of one edge crosses that of another, as a share of the way along the first. Stations of one edge compare
/// exactly: by a rounded share where that is clear, and otherwise as fractions of whole numbers.
/// </summary>
internal sealed class Station : IComparable<Station>
{
    private readonly Vertex _from;
    private readonly Vertex _to;
    private readonly Vertex _crossFrom;
    private readonly Vertex _crossTo;
    private readonly double _error;
    private Fraction? _exact;

    /// <summary>The two edges must not be parallel.</summary>
    public Station(Vertex from, Vertex to, Vertex crossFrom, Vertex crossTo)
    {
        _from = from;
        _to = to;
        _crossFrom = crossFrom;
        _crossTo = crossTo;
        var (above, aboveError) = Cross(from, crossFrom, crossFrom, crossTo);
        var (below, belowError) = Cross(from, to, crossFrom, crossTo);
        Share = above / below;
        _error = Math.Abs(below) > 2 * belowError ? 4 * (aboveError + Math.Abs(Share) * belowError) / Math.Abs(below) : double.NaN;
        if (!(_error < 1e-9))
            Share = Math.Exp(BigInteger.Log(BigInteger.Abs(Exact.Above)) - BigInteger.Log(Exact.Below)) * Exact.Above.Sign;
    }

    /// <summary>Rounded.</summary>
    public double Share { get; }

    /// <summary>Rounded, unless it is a vertex of the edge that crosses.</summary>
    public Vertex Place =>
        Orientation.Of(_from, _to, _crossFrom) == 0 ? _crossFrom
        : Orientation.Of(_from, _to, _crossTo) == 0 ? _crossTo
        : new(_from.X + Share * (_to.X - _from.X), _from.Y + Share * (_to.Y - _from.Y));

    private Fraction Exact => _exact ??= WorkOutExactly();

    /// <summary>For a point on the edge's line.</summary>
    public static Station At(Vertex from, Vertex to, Vertex point)
    {
        double step = Math.Abs(point.X) + Math.Abs(point.Y) + 1;
        bool runsEastWest = Math.Abs(to.X - from.X) > Math.Abs(to.Y - from.Y);
        return new(from, to, point, runsEastWest ? new(point.X, point.Y + step) : new(point.X + step, point.Y));
    }

    public int CompareTo(Station? other)
    {
        if (_error + other!._error is var doubt && doubt < 1e-9 && Math.Abs(Share - other.Share) > doubt)
            return Share.CompareTo(other.Share);
        if (_crossFrom == other._crossFrom && Orientation.Of(_from, _to, _crossFrom) == 0)
            return 0;
        return (Exact.Above * other.Exact.Below).CompareTo(other.Exact.Above * Exact.Below);
    }

    private static (double Value, double Error) Cross(Vertex a, Vertex b, Vertex c, Vertex d)
    {
        double left = (b.X - a.X) * (d.Y - c.Y);
        double right = (b.Y - a.Y) * (d.X - c.X);
        return (left - right, 1e-15 * (Math.Abs(left) + Math.Abs(right)) + 1e-280);
    }

    private Fraction WorkOutExactly()
    {
        double[] values = [_from.X, _from.Y, _to.X, _to.Y, _crossFrom.X, _crossFrom.Y, _crossTo.X, _crossTo.Y];
        int lowestBit = values.Where(value => value != 0).Min(Math.ILogB) - 52;
        var crossX = Whole(_crossTo.X) - Whole(_crossFrom.X);
        var crossY = Whole(_crossTo.Y) - Whole(_crossFrom.Y);
        var above = (Whole(_crossFrom.X) - Whole(_from.X)) * crossY - (Whole(_crossFrom.Y) - Whole(_from.Y)) * crossX;
        var below = (Whole(_to.X) - Whole(_from.X)) * crossY - (Whole(_to.Y) - Whole(_from.Y)) * crossX;
        return new(above * below.Sign, BigInteger.Abs(below));

        BigInteger Whole(double value) =>
            value == 0 ? 0 : new BigInteger(Math.ScaleB(value, 52 - Math.ILogB(value))) << (Math.ILogB(value) - 52 - lowestBit);
    }

    private sealed record Fraction(BigInteger Above, BigInteger Below);
}
