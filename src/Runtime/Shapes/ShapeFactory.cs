using NetTopologySuite.Geometries;

namespace TopologyDsl.Shapes;

/// <summary>Turns a user's geometry into a <see cref="Shape"/>.</summary>
internal static class ShapeFactory
{
    /// <exception cref="BadShapeException">The geometry is of the wrong kind or has a bad coordinate.</exception>
    public static Shape Create(
        Geometry geometry,
        ShapeKind kind,
        Space space,
        double floor = 0,
        double ceiling = 0,
        SpareShapes? spares = null
    )
    {
        var shape = PlainShapes.TryCreate(geometry, kind, space, spares)
            ?? (kind is ShapeKind.Polygon or ShapeKind.Volume or ShapeKind.Geometry ? PlainAreas.TryCreate(geometry, space) : null)
            ?? Create(new GeometryReader(kind, space).Read(geometry), space == Space.Geographic);
        if (kind == ShapeKind.Volume)
        {
            (shape.Floor, shape.Ceiling) = (floor, ceiling);
            (shape.Seamless.Floor, shape.Seamless.Ceiling) = (floor, ceiling);
        }

        return shape;
    }

    public static Shape Create(ShapeParts parts, bool isGeographic)
    {
        var ends = EndsOf(parts, isGeographic);
        var (repair, given, areas) = (new AreaRepair(), GivenShape.Of(parts, isGeographic), parts.Areas.ToArray());
        if (isGeographic && Unwrapper.IsNeeded(parts))
            return CreateWrapping(new Unwrapper(parts, repair), ends, given.WithAreaFault(repair.Fault, areas));

        for (int i = 0; i < parts.Areas.Count; i++)
            parts.Areas[i] = repair.Repaired(parts.Areas[i]);
        parts.Areas.RemoveAll(area => area.IsEmpty);
        return new Shape(parts, isGeographic)
        {
            Ends = ends,
            Given = given.WithAreaFault(repair.Fault, areas),
            Overlapping = Overlapping(parts),
        };
    }

    /// <summary>Tiles a shape that does not wrap, for laying one that does on it.</summary>
    public static Shape Tile(Shape shape) => CreateTiled(new Unwrapper(shape.Parts, new AreaRepair()).Tiled, shape.Ends);

    private static Shape CreateWrapping(Unwrapper unwrapped, LineEnds ends, GivenShape given) =>
        new(unwrapped.Single, isGeographic: true)
        {
            Ends = ends,
            Given = given,
            Overlapping = Overlapping(unwrapped.Single),
            Wraps = true,
            Tiled = CreateTiled(unwrapped.Tiled, ends),
            TrueBoundary = unwrapped.TrueBoundary is { } boundary ? new Shape(boundary, isGeographic: true) : null,
            EnclosesNorthPole = unwrapped.Encloses(90),
            EnclosesSouthPole = unwrapped.Encloses(-90),
        };

    private static Shape CreateTiled(ShapeParts parts, LineEnds ends) =>
        new(parts, isGeographic: true) { Ends = ends, Overlapping = Overlapping(parts) };

    private static (Shape[], Shape)? Overlapping(ShapeParts parts) =>
        parts.Areas.Count > 1 ? ([.. parts.Areas.Select(Plain)], Plain(AreaRepair.Join(parts.Areas))) : null;

    private static Shape Plain(Geometry area) => new(new ShapeParts { Areas = { area } }, isGeographic: false);

    private static LineEnds EndsOf(ShapeParts parts, bool isGeographic) =>
        parts.Lines.Count == 0
            ? LineEnds.None
            : LineEnds.At([
                .. parts
                    .Lines.Where(ShapeParts.HasLength)
                    .SelectMany(line => new[] { line[0], line[^1] })
                    .Select(end => isGeographic ? Globe.Canonical(new(end.X, end.Y)) : new Vertex(end.X, end.Y)),
            ]);
}
