namespace TopologyDsl.Shapes;

internal enum Contact
{
    None,

    /// <summary>The segments cross at one point, away from all four ends.</summary>
    Crossing,

    /// <summary>An end of one lies on the other.</summary>
    Touch,
}

/// <summary>Exact tests on straight segments, which may have no length.</summary>
internal static class Segments
{
    public static bool Covers(Vertex a, Vertex b, Vertex point) => Box.Around(a, b).Covers(point) && Orientation.Of(a, b, point) == 0;

    public static bool Covers(Vertex3 a, Vertex3 b, Vertex3 point) =>
        Covers(a.XY, b.XY, point.XY) && Covers(a.XZ, b.XZ, point.XZ) && Covers(a.YZ, b.YZ, point.YZ);

    public static bool Meet(Vertex a, Vertex b, Vertex c, Vertex d) =>
        Box.Around(a, b).Meets(Box.Around(c, d)) && ContactOf(a, b, c, d) != Contact.None;

    /// <summary>
    /// Segments in one plane meet if they do in all three views along the axes, since at least one view keeps the plane flat on.
    /// </summary>
    public static bool Meet(Vertex3 a, Vertex3 b, Vertex3 c, Vertex3 d) =>
        Meet(a.XY, b.XY, c.XY, d.XY) && Meet(a.XZ, b.XZ, c.XZ, d.XZ) && Meet(a.YZ, b.YZ, c.YZ, d.YZ) && Orientation.Of(a, b, c, d) == 0;

    /// <summary>How two segments meet, given that their boxes do.</summary>
    public static Contact ContactOf(Vertex a, Vertex b, Vertex c, Vertex d)
    {
        int sidesOfFirst = Orientation.Of(a, b, c) * Orientation.Of(a, b, d);
        if (sidesOfFirst > 0)
            return Contact.None;
        int sidesOfSecond = Orientation.Of(c, d, a) * Orientation.Of(c, d, b);
        return sidesOfSecond > 0 ? Contact.None
            : sidesOfFirst * sidesOfSecond != 0 ? Contact.Crossing
            : Contact.Touch;
    }
}
