namespace TopologyDsl.Shapes;

/// <summary>The directions in which an area lies from a point of its outline: anticlockwise, from one vertex round to another.</summary>
internal readonly record struct Wedge(Vertex First, Vertex Last)
{
    public static Wedge At(Vertex point, Shape shape, int edge)
    {
        var behind = point == shape[edge] ? shape.Before(edge) : shape[edge];
        return shape.AreaIsLeftOf(edge) ? new(shape[edge + 1], behind) : new(behind, shape[edge + 1]);
    }

    public bool Overlaps(Wedge other, Vertex point) =>
        !(First == other.Last && Last == other.First) && (Holds(other.First, point) || other.Holds(First, point));

    /// <summary>The first direction counts, and the last does not.</summary>
    private bool Holds(Vertex direction, Vertex point)
    {
        int fromFirst = Orientation.Of(point, First, direction);
        if (fromFirst == 0 && First.CompareTo(point) == direction.CompareTo(point))
            return true;

        bool isBeforeLast = Orientation.Of(point, Last, direction) < 0;
        return Orientation.Of(point, First, Last) switch
        {
            > 0 => fromFirst > 0 && isBeforeLast,
            < 0 => fromFirst > 0 || isBeforeLast,
            _ => fromFirst > 0,
        };
    }

    /// <summary>Whether the other's outline stays on one side of this one's, and runs along it nowhere.</summary>
    public bool IsOnlyTouchedBy(Wedge other, Vertex point)
    {
        var outside = new Wedge(Last, First);
        return !RunsAlong(other.First, point)
            && !outside.RunsAlong(other.First, point)
            && !RunsAlong(other.Last, point)
            && !outside.RunsAlong(other.Last, point)
            && Holds(other.First, point) == Holds(other.Last, point);
    }

    private bool RunsAlong(Vertex direction, Vertex point) =>
        Orientation.Of(point, First, direction) == 0 && First.CompareTo(point) == direction.CompareTo(point);
}
