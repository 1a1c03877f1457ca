using NetTopologySuite.Geometries;

namespace TopologyDsl.Cli;

/// <summary>Turns circular arcs into short straight edges.</summary>
internal static class Arcs
{
    /// <summary>Half a degree, at which an edge strays from its arc by 1 cm for each km of radius.</summary>
    private const double Step = Math.PI / 360;

    /// <param name="controls">A start, and then for each arc a point on it and its end.</param>
    public static LineString Through(Coordinate[] controls)
    {
        if (controls.Length == 0)
            return LineString.Empty;
        if (controls.Length < 3 || controls.Length % 2 == 0)
            throw new FormatException("A circular string needs an odd number of points, and at least three.");

        List<Coordinate> line = [controls[0]];
        for (int i = 0; i + 2 < controls.Length; i += 2)
            line.AddRange(Arc(controls[i], controls[i + 1], controls[i + 2]).Skip(1));
        return Geometries.Factory.CreateLineString([.. line]);
    }

    public static LineString Joined(IEnumerable<Geometry> pieces) =>
        Geometries.Factory.CreateLineString(
            CoordinateArrays.RemoveRepeatedPoints([.. pieces.SelectMany(piece => ((LineString)piece).Coordinates)])
        );

    public static Polygon Enclosed(IEnumerable<Geometry> outlines)
    {
        LinearRing[] rings = [.. outlines.Select(outline => Geometries.Factory.CreateLinearRing(((LineString)outline).CoordinateSequence))];
        return rings.Length == 0 ? Polygon.Empty : Geometries.Factory.CreatePolygon(rings[0], rings[1..]);
    }

    private static List<Coordinate> Arc(Coordinate start, Coordinate middle, Coordinate end)
    {
        // Neighbours run along a shared arc in opposite directions, and must get the very same vertices.
        if (start.CompareTo(end) > 0)
        {
            var backwards = Arc(end, middle, start);
            backwards.Reverse();
            return backwards;
        }

        double ax = middle.X - start.X;
        double ay = middle.Y - start.Y;
        double bx = end.X - start.X;
        double by = end.Y - start.Y;
        double turn = 2 * (ax * by - ay * bx);
        bool isCircle = start.Equals2D(end);
        if (!isCircle && !(Math.Abs(turn) > 1e-9 * (bx * bx + by * by)))
            return [start, middle, end];

        double toMiddle = ax * ax + ay * ay;
        double toEnd = bx * bx + by * by;
        var centre = isCircle
            ? new Coordinate(start.X + ax / 2, start.Y + ay / 2)
            : new Coordinate(start.X + (by * toMiddle - ay * toEnd) / turn, start.Y + (ax * toEnd - bx * toMiddle) / turn);
        int direction = turn < 0 ? -1 : 1;
        return [start, .. Between(start, middle, centre, direction), middle, .. Between(middle, end, centre, direction), end];
    }

    private static IEnumerable<Coordinate> Between(Coordinate from, Coordinate to, Coordinate centre, int direction)
    {
        double first = Math.Atan2(from.Y - centre.Y, from.X - centre.X);
        double sweep = (direction * (Math.Atan2(to.Y - centre.Y, to.X - centre.X) - first) + 2 * Math.Tau) % Math.Tau;
        double radius = centre.Distance(from);
        double steps = Math.Ceiling(sweep / Step);
        for (int i = 1; i < steps; i++)
        {
            var (sine, cosine) = Math.SinCos(first + direction * sweep * i / steps);
            var vertex = from.Copy();
            vertex.X = centre.X + radius * cosine;
            vertex.Y = centre.Y + radius * sine;
            if (!double.IsNaN(from.Z))
                vertex.Z = from.Z + (to.Z - from.Z) * i / steps;
            yield return vertex;
        }
    }
}
