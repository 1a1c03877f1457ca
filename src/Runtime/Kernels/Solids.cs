using TopologyDsl.CompilerServices;
using TopologyDsl.Shapes;

namespace TopologyDsl.Kernels;

/// <summary>Intersection and containment between 3D points, 3D lines and volumes. A volume's floor and ceiling are boundary.</summary>
internal static class Solids
{
    public static bool Intersect(in Figure a, in Figure b, bool isGeographic)
    {
        if (a.IsEmpty || b.IsEmpty || a.Floor > b.Ceiling || b.Floor > a.Ceiling)
            return false;
        if (a.Shape is null || b.Shape is null)
            return (a.Shape is null ? Locate(a.Position, b, isGeographic) : Locate(b.Position, a, isGeographic)) != Part.Exterior;
        if (a.Shape.IsVolume && b.Shape.IsVolume)
            return Intersection.Exists(a.Shape, b.Shape);

        var (line, other) = a.Shape.IsVolume ? Intersection.OnOnePlane(b.Shape, a.Shape) : Intersection.OnOnePlane(a.Shape, b.Shape);
        var contact = default(FirstContact);
        return EdgePairs.Search(line, other, ref contact) || (other.IsVolume && PassesClearOfWalls(line, other));
    }

    /// <summary>
    /// With <paramref name="reachInterior"/>, the content must also meet the container's interior, as <c>contains</c> demands.
    /// </summary>
    public static bool Covers(in Figure container, in Figure content, bool reachInterior, bool isGeographic)
    {
        if (container.IsEmpty || content.IsEmpty || !(container.Floor <= content.Floor && content.Ceiling <= container.Ceiling))
            return false;

        // A 3D line that stays in one place is a point.
        if (content.Shape is null || IsPoint(content.Shape))
        {
            var point = content.Shape is null ? content.Position : Canonical(content.Shape.At3D(0), isGeographic);
            return Locate(point, container, isGeographic) is var part
                && (part == Part.Interior || (part == Part.Boundary && !reachInterior));
        }

        if (container.Shape is not { IsVolume: true } volume)
            return container.Shape is not null && !content.Shape.IsVolume && Lines3D.Covers(container.Shape, content.Shape);

        var relation = reachInterior ? Relation.Contains : Relation.Covers;
        if (!FigureRelate.Holds(container, content, relation, null, BoundaryRule.Mod2, isGeographic))
            return false;
        return !reachInterior
            || (
                content.Shape.IsVolume
                    ? content.Floor < volume.Ceiling && volume.Floor < content.Ceiling
                    : LeavesFloorAndCeilingInside(content.Shape, volume)
            );
    }

    private static bool IsPoint(Shape shape) => shape.Floor == shape.Ceiling && shape.Box is { Width: 0, Height: 0 };

    private static Vertex3 Canonical(Vertex3 point, bool isGeographic) =>
        isGeographic ? point with { X = Globe.Canonical(point.XY).X } : point;

    private static Part Locate(Vertex3 point, in Figure figure, bool isGeographic)
    {
        if (figure.Shape is null)
        {
            return point.Z == figure.Position.Z && Globe.SamePlace(point.XY, figure.Position.XY, isGeographic)
                ? Part.Interior
                : Part.Exterior;
        }

        if (!figure.Shape.IsVolume)
            return Lines3D.Locate(point, figure.Shape);

        var part = PointLocator.Locate(point.XY, figure.Shape);
        return part == Part.Interior && (point.Z == figure.Floor || point.Z == figure.Ceiling) ? Part.Boundary : part;
    }

    /// <summary>For a line that meets no wall: each edge's stretch between floor and ceiling is wholly inside or wholly outside.</summary>
    private static bool PassesClearOfWalls(Shape line, Shape volume)
    {
        for (int edge = 0; edge < line.Edges.Kinds.Length; edge++)
        {
            if (line.Edges.Kinds[edge] == EdgeKind.None)
                continue;
            Vertex3 from = line.At3D(edge),
                to = line.At3D(edge + 1);
            double low = Math.Max(Math.Min(from.Z, to.Z), volume.Floor),
                high = Math.Min(Math.Max(from.Z, to.Z), volume.Ceiling);
            if (low > high)
                continue;
            var sample =
                low <= from.Z && from.Z <= high ? from
                : low <= to.Z && to.Z <= high ? to
                : from + (to - from) * (((low + high) / 2 - from.Z) / (to.Z - from.Z));
            if (PointLocator.LocateOnPlane(sample.XY, volume) != Part.Exterior)
                return true;
        }

        return false;
    }

    /// <summary>
    /// For a line whose plan lies in the volume's: whether some edge is neither in the floor or ceiling nor wholly in a wall.
    /// </summary>
    private static bool LeavesFloorAndCeilingInside(Shape line, Shape volume)
    {
        if (volume.Floor < line.Floor && line.Ceiling < volume.Ceiling)
            return true;

        var raised = new ShapeParts();
        raised.Lines.AddRange(
            line.Parts.Lines.SelectMany(part => part.Zip(part.Skip(1), (from, to) => new[] { from, to }))
                .Where(edge => edge[0].Z != edge[1].Z || (volume.Floor < edge[0].Z && edge[0].Z < volume.Ceiling))
        );
        var plan = new Figure(ShapeFactory.Create(raised, volume.IsGeographic));
        return FigureRelate.Holds(new(volume), plan, Relation.Contains, null, BoundaryRule.Mod2, volume.IsGeographic);
    }

    private static bool MeetsWall(Vertex3 from, Vertex3 to, Vertex a, Vertex b, double floor, double ceiling)
    {
        if (!Segments.Meet(from.XY, to.XY, a, b) || Math.Min(from.Z, to.Z) > ceiling || Math.Max(from.Z, to.Z) < floor)
            return false;

        Vertex3 footA = new(a.X, a.Y, floor),
            footB = new(b.X, b.Y, floor),
            topA = footA with { Z = ceiling },
            topB = footB with { Z = ceiling };
        if (Orientation.Of(a, b, from.XY) != 0 || Orientation.Of(a, b, to.XY) != 0)
            return Orientation.Of(from, to, footA, footB) * Orientation.Of(from, to, topA, topB) <= 0;

        // The segment lies in the wall's own plane.
        return (floor <= from.Z && from.Z <= ceiling && Segments.Covers(a, b, from.XY))
            || Segments.Meet(from, to, footA, footB)
            || Segments.Meet(from, to, topA, topB)
            || Segments.Meet(from, to, footA, topA)
            || Segments.Meet(from, to, footB, topB);
    }

    private readonly struct FirstContact : IEdgePairVisitor
    {
        public bool Visit(Shape a, int edgeOfA, Shape b, int edgeOfB) =>
            b.IsVolume
                ? MeetsWall(a.At3D(edgeOfA), a.At3D(edgeOfA + 1), b[edgeOfB], b[edgeOfB + 1], b.Floor, b.Ceiling)
                : Segments.Meet(a.At3D(edgeOfA), a.At3D(edgeOfA + 1), b.At3D(edgeOfB), b.At3D(edgeOfB + 1));
    }
}
