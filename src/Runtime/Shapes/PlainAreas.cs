using NetTopologySuite.Geometries;

namespace TopologyDsl.Shapes;

/// <summary>The short cut of <see cref="PlainShapes"/> for valid polygons with holes or several parts.</summary>
internal static class PlainAreas
{
    public static bool IsSurelyValid(Geometry area) =>
        (PlainShapes.TryCreate(area, ShapeKind.Polygon, Space.Planar) ?? TryCreate(area, Space.Planar)) is not null;

    /// <returns>Null in any doubt.</returns>
    public static Shape? TryCreate(Geometry geometry, Space space)
    {
        if (geometry is not (Polygon { NumInteriorRings: > 0 } or MultiPolygon { NumGeometries: > 0 }))
            return null;

        List<LinearRing> rings = [];
        List<int> shells = [];
        for (int part = 0; part < geometry.NumGeometries; part++)
        {
            var polygon = (Polygon)geometry.GetGeometryN(part);
            int shell = rings.Count;
            rings.Add(polygon.Shell);
            rings.AddRange(polygon.Holes);
            while (shells.Count < rings.Count)
                shells.Add(shell);
        }
        if (rings.Exists(ring => ring.NumPoints < 4))
            return null;

        var shape = Copy(rings, LayOut(rings, shells), space);
        if (shape is null || !RingValidity.IsSure(shape))
            return null;
        shape.Given = new(geometry.NumGeometries, IsClosed: false, Fault: null, Unrepaired: null);
        return shape;
    }

    private static RingLayout LayOut(List<LinearRing> rings, List<int> shells)
    {
        int[] places = ChainList.SpatialOrder(
            rings.ConvertAll(ring => new Vertex(ring.CoordinateSequence.GetX(0), ring.CoordinateSequence.GetY(0)))
        );
        int[] chains = new int[places.Length];
        for (int chain = 0; chain < places.Length; chain++)
            chains[places[chain]] = chain;
        return new(places, Array.ConvertAll(places, place => chains[shells[place]]));
    }

    private static Shape? Copy(List<LinearRing> rings, RingLayout layout, Space space)
    {
        var vertices = new Vertex[rings.Sum(ring => ring.NumPoints)];
        var kinds = new EdgeKind[vertices.Length];
        int[] starts = new int[rings.Count];
        var all = Box.Empty;
        for (int chain = 0, start = 0; chain < rings.Count; chain++)
        {
            var sequence = rings[layout.Places[chain]].CoordinateSequence;
            var ring = vertices.AsSpan(start, sequence.Count);
            var box = PlainShapes.Copy(sequence, ring, space);
            if (box.IsEmpty || ring[0] != ring[^1])
                return null;

            kinds.AsSpan(start, ring.Length - 1).Fill(EdgeKind.Ring);
            starts[chain] = start;
            start += ring.Length;
            all = all.Union(box);
        }
        return new(new EdgeTree(vertices, kinds), starts, layout, all, space == Space.Geographic);
    }
}
