using NetTopologySuite.Geometries;

namespace TopologyDsl.Shapes;

/// <summary>A geometry cannot go into a layer. The layer adds its own name and the feature's id.</summary>
internal sealed class BadShapeException(string reason) : Exception(reason)
{
    /// <summary>Why it is invalid, if all that is wrong is that a repair would take too long.</summary>
    public NetTopologySuite.Operation.Valid.TopologyValidationError? Tangle { get; init; }
}

/// <summary>Checks a user's geometry and copies it, so that its factory, its sequences and later changes to it do not matter.</summary>
internal readonly struct GeometryReader(ShapeKind kind, Space space)
{
    public const int MaxNesting = 64;

    public ShapeParts Read(Geometry geometry)
    {
        CheckKind(geometry);
        var parts = new ShapeParts();
        Add(geometry, parts, depth: 0);
        return parts;
    }

    /// <summary>The position of a point layer's feature; NaN for an empty point.</summary>
    public Vertex3 ReadPoint(Geometry geometry)
    {
        CheckKind(geometry);
        if (geometry.IsEmpty)
            return new(double.NaN, double.NaN, double.NaN);
        var coordinate = Copy(((Point)geometry).CoordinateSequence)[0];
        return new(coordinate.X, coordinate.Y, coordinate.Z);
    }

    private void CheckKind(Geometry geometry)
    {
        var (fits, wanted) = kind switch
        {
            ShapeKind.Point or ShapeKind.Point3D => (geometry is Point, "a Point"),
            ShapeKind.MultiPoint => (geometry is Point or MultiPoint, "a Point or MultiPoint"),
            ShapeKind.Line or ShapeKind.Line3D => (geometry is LineString or MultiLineString, "a LineString or MultiLineString"),
            ShapeKind.Polygon or ShapeKind.Volume => (geometry is Polygon or MultiPolygon, "a Polygon or MultiPolygon"),
            _ => (true, ""),
        };
        if (!fits)
            throw new BadShapeException($"a {kind.Keyword()} layer takes {wanted}, not a {geometry.GeometryType}");
    }

    private void Add(Geometry geometry, ShapeParts parts, int depth)
    {
        switch (geometry)
        {
            case Point point:
                parts.Points.AddRange(Copy(point.CoordinateSequence));
                break;
            case LineString line when !line.IsEmpty:
                parts.Lines.Add(Copy(line.CoordinateSequence));
                parts.RingFault ??= line is LinearRing ? new NetTopologySuite.Operation.Valid.IsValidOp(line).ValidationError : null;
                break;
            case Polygon or MultiPolygon when !geometry.IsEmpty:
                parts.Areas.Add(ShapeParts.Combine(ShapeParts.PolygonsOf(geometry).Select(Copy)));
                break;
            case GeometryCollection collection:
                if (depth == MaxNesting)
                    throw new BadShapeException($"collections are nested more than {MaxNesting} deep");
                foreach (var member in collection.Geometries)
                    Add(member, parts, depth + 1);
                break;
            case not (LineString or Polygon):
                throw new BadShapeException($"a {geometry.GeometryType} is not a point, line, polygon or collection");
        }
    }

    private Polygon Copy(Polygon polygon)
    {
        LinearRing[] rings = [.. ShapeParts.RingsOf(polygon).Select(CopyRing)];
        return ShapeParts.Factory.CreatePolygon(rings[0], rings[1..]);
    }

    private LinearRing CopyRing(LineString ring)
    {
        var coordinates = Copy(ring.CoordinateSequence);
        return coordinates[0].Equals2D(coordinates[^1])
            ? ShapeParts.Factory.CreateLinearRing(coordinates)
            : throw new BadShapeException("a ring does not end where it starts");
    }

    private Coordinate[] Copy(CoordinateSequence sequence)
    {
        var copy = new Coordinate[sequence.Count];
        for (int i = 0; i < copy.Length; i++)
        {
            // Adding zero turns -0 into 0, which NetTopologySuite's hash tables would tell apart.
            double x = sequence.GetX(i) + 0.0,
                y = sequence.GetY(i) + 0.0;
            bool hasHeight = kind is ShapeKind.Point3D or ShapeKind.Line3D;
            double z = hasHeight ? sequence.GetZ(i) : 0;
            if ((CoordinateRange.Fault(x, y, space) ?? CoordinateRange.HeightFault(z, space)) is { } fault)
                throw new BadShapeException(fault);
            copy[i] = hasHeight ? new CoordinateZ(x, y, z) : new Coordinate(x, y);
        }

        return copy;
    }
}
