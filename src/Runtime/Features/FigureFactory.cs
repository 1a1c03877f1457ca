using NetTopologySuite.Geometries;
using TopologyDsl.CompilerServices;
using TopologyDsl.Kernels;
using TopologyDsl.Shapes;

namespace TopologyDsl.Features;

/// <summary>Checks a geometry against what its layer accepts, and makes it ready for the kernels.</summary>
internal static class FigureFactory
{
    /// <exception cref="BadShapeException">The layer does not accept it.</exception>
    public static Figure Create(
        Geometry? geometry,
        double? floor,
        double? ceiling,
        ShapeKind kind,
        Space space,
        bool strict,
        SpareShapes? spares = null,
        bool takesTangles = false
    )
    {
        if (geometry is null)
            throw new BadShapeException("its geometry is null; use an empty geometry for a feature that is nowhere");
        if (kind.IsPoint())
            return new(new GeometryReader(kind, space).ReadPoint(geometry));
        if (kind == ShapeKind.Volume)
            CheckHeights(floor, ceiling, space);

        Shape shape;
        try
        {
            shape = ShapeFactory.Create(geometry, kind, space, floor ?? 0, ceiling ?? 0, spares);
        }
        catch (BadShapeException refusal) when (takesTangles && refusal.Tangle is { } tangle)
        {
            shape = ShapeFactory.Create(Polygon.Empty, kind, space, floor ?? 0, ceiling ?? 0);
            shape.Given = GivenShape.Tangled(geometry, tangle);
        }

        if (strict && shape.Given is { Unrepaired: not null, Fault: { Coordinate: var place } fault })
        {
            throw new BadShapeException(
                FormattableString.Invariant(
                    $"the layer is strict, and the polygon is invalid ({ShapeChecks.Explain(fault)} at {place.X}, {place.Y})"
                )
            );
        }

        return new(shape);
    }

    public static Geometry EmptyOf(ShapeKind kind) =>
        kind == ShapeKind.MultiPoint
            ? ShapeParts.Factory.CreateMultiPoint()
            : ShapeParts.Factory.CreateEmpty((Dimension)(kind.Dimension() ?? 0));

    private static void CheckHeights(double? floor, double? ceiling, Space space)
    {
        if (floor is null || ceiling is null)
            throw new BadShapeException("a volume needs a floor and a ceiling");
        if ((CoordinateRange.HeightFault(floor.Value, space) ?? CoordinateRange.HeightFault(ceiling.Value, space)) is { } fault)
            throw new BadShapeException(fault);
        if (floor > ceiling)
            throw new BadShapeException(FormattableString.Invariant($"its floor ({floor}) is above its ceiling ({ceiling})"));
    }
}
