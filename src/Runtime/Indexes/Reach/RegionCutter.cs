using System.Runtime.CompilerServices;
using TopologyDsl.Shapes;

namespace TopologyDsl.Indexes;

/// <summary>Trims a box round a point until it lies wholly outside some <see cref="Capsule"/>s and wholly inside others.</summary>
internal struct RegionCutter
{
    private const int East = 0;
    private const int West = 1;
    private const int North = 2;
    private const int South = 3;

    private readonly Vertex _point;

    /// <summary>How far the box runs from the point in each direction.</summary>
    private Sides _room;

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public RegionCutter(Vertex point, in Box region)
    {
        _point = point;
        _room[East] = region.MaxX - point.X;
        _room[West] = point.X - region.MinX;
        _room[North] = region.MaxY - point.Y;
        _room[South] = point.Y - region.MinY;
    }

    public readonly Box Region => new(_point.X - _room[West], _point.Y - _room[South], _point.X + _room[East], _point.Y + _room[North]);

    /// <summary>A capsule is convex, so it lies beyond its nearest tangent. Only the corner that faces it has to keep back.</summary>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public void KeepOutOf(in Capsule capsule, Vertex offset, double distance)
    {
        ref double across = ref _room[East + (offset.X > 0 ? 1 : 0)];
        ref double up = ref _room[North + (offset.Y > 0 ? 1 : 0)];
        double x = Math.Abs(offset.X);
        double y = Math.Abs(offset.Y);

        // The gap to the tangent, and the corner's advance towards it, both times the distance to the spine.
        double gap = distance * (distance - capsule.Outer);
        double acrossOnMap = across * capsule.Stretch;
        if (acrossOnMap * x + up * y <= gap)
            return;

        double even = gap / (x + y);
        if (acrossOnMap <= even)
        {
            up = y > 0 ? Math.Min(up, (gap - acrossOnMap * x) / y) : up;
        }
        else if (up <= even)
        {
            across = x > 0 ? Math.Min(across, (gap - up * y) / (x * capsule.Stretch)) : across;
        }
        else
        {
            across = even / capsule.Stretch;
            up = even;
        }
    }

    /// <summary>Keeps to a box in the inner circle round the nearest place on the spine.</summary>
    public void KeepInside(in Capsule capsule, Vertex offset)
    {
        double x = Math.Abs(offset.X);
        double y = Math.Abs(offset.Y);
        double inner = capsule.Inner;

        // The corner nearest to the point goes out along the diagonal until it meets the circle.
        double growth = (Math.Sqrt(2 * inner * inner - (x - y) * (x - y)) - x - y) / 2;
        _room[East] = Math.Min(_room[East], (x + growth - offset.X) / capsule.Stretch);
        _room[West] = Math.Min(_room[West], (x + growth + offset.X) / capsule.Stretch);
        _room[North] = Math.Min(_room[North], y + growth - offset.Y);
        _room[South] = Math.Min(_room[South], y + growth + offset.Y);
    }

    [InlineArray(4)]
    private struct Sides
    {
        private double _first;
    }
}
