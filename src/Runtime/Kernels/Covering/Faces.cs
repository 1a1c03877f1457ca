using NetTopologySuite.Geometries;
using NetTopologySuite.Operation.OverlayNG;
using NetTopologySuite.Operation.Polygonize;
using TopologyDsl.Shapes;

namespace TopologyDsl.Kernels;

/// <summary>The faces into which lines divide the plane. No line runs through a face, so one point speaks for all of it.</summary>
internal static class Faces
{
    public static List<Polygon> Between(Coordinate[][] lines)
    {
        var factory = ShapeParts.Factory;
        var polygonizer = new Polygonizer { IsCheckingRingsValid = false };
        if (PlainNoding.TryNode(lines) is { } pieces)
            pieces.ForEach(piece => polygonizer.Add(factory.CreateLineString(Array.ConvertAll(piece, vertex => vertex.ToCoordinate()))));
        else
            polygonizer.Add(OverlayNGRobust.Union((Geometry)factory.CreateMultiLineString([.. lines.Select(factory.CreateLineString)])));
        return [.. polygonizer.GetPolygons().Cast<Polygon>()];
    }

    /// <summary>Joins the edges that follow one another.</summary>
    public static IEnumerable<Coordinate[]> LinesOf(List<RingEdge> edges)
    {
        List<Coordinate> line = [];
        for (int i = 0; i < edges.Count; i++)
        {
            line.Add(edges[i].From.ToCoordinate());
            if (i + 1 < edges.Count && edges[i + 1].From == edges[i].To)
                continue;

            yield return [.. line, edges[i].To.ToCoordinate()];
            line.Clear();
        }
    }

    public static Vertex PointIn(Polygon face) => face.InteriorPoint.Coordinate.ToVertex();

    /// <summary>Whether an area is no wider than the rounding of its coordinates.</summary>
    public static bool IsDust(Geometry area)
    {
        var extent = area.EnvelopeInternal;
        return area.IsEmpty || area.Area <= area.Length * 1e-14 * (Math.Abs(extent.MinX) + Math.Abs(extent.MinY) + extent.Diameter);
    }

    /// <summary>Whether no circle of that diameter fits into an area.</summary>
    public static bool IsThinnerThan(Geometry area, double width, bool isGeographic) =>
        LocalPlane.Around(area, isGeographic).Onto(area).Buffer(-width / 2).IsEmpty;
}
