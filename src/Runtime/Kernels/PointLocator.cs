using System.Runtime.CompilerServices;
using TopologyDsl.Shapes;

namespace TopologyDsl.Kernels;

/// <summary>Finds the part of a shape in which a point lies. In a collection, areas outrank lines and lines outrank points.</summary>
internal static class PointLocator
{
    /// <summary>In geographic space the longitude must lie between -180 and 180.</summary>
    public static Part Locate(Vertex point, Shape shape, BoundaryRule rule = BoundaryRule.Mod2) =>
        shape.IsGeographic && Math.Abs(point.Y) == 90 ? LocatePole(point.Y, shape, rule) : LocateOnPlane(point, shape.Seamless, rule);

    /// <summary>Takes the shape's coordinates as they stand, knowing nothing of the antimeridian or the poles.</summary>
    public static Part LocateOnPlane(Vertex point, Shape shape, BoundaryRule rule = BoundaryRule.Mod2)
    {
        if (!shape.Box.Covers(point))
            return Part.Exterior;

        var ray = new Ray(point, shape.Edges);
        shape.Edges.Search(ref ray);
        var inArea =
            shape.Overlapping is var (members, union) ? LocateInOverlapping(point, members, union)
            : ray.OnRing ? Part.Boundary
            : ray.Inside ? Part.Interior
            : Part.Exterior;
        if (inArea != Part.Exterior)
            return inArea;
        if (ray.OnLine)
            return shape.Ends.IsBoundary(shape.IsGeographic ? Globe.Canonical(point) : point, rule) ? Part.Boundary : Part.Interior;
        return ray.OnPoint ? Part.Interior : Part.Exterior;
    }

    public static Part LocatePole(double latitude, Shape shape, BoundaryRule rule = BoundaryRule.Mod2)
    {
        if (!shape.ReachesPole(latitude))
            return Part.Exterior;
        if (latitude > 0 ? shape.EnclosesNorthPole : shape.EnclosesSouthPole)
            return Part.Interior;

        var pole = new PoleSearch(latitude, shape.Edges);
        shape.Edges.Search(ref pole);
        return pole.OnRing || shape.Ends.IsBoundary(new(0, latitude), rule) ? Part.Boundary : Part.Interior;
    }

    /// <summary>The union has rounded vertices where members cross, so it is asked only about edges that members share.</summary>
    private static Part LocateInOverlapping(Vertex point, Shape[] members, Shape union)
    {
        int boundaries = 0;
        foreach (var member in members)
        {
            var part = LocateOnPlane(point, member);
            if (part == Part.Interior)
                return part;
            boundaries += part == Part.Boundary ? 1 : 0;
        }

        return boundaries == 0 ? Part.Exterior
            : boundaries > 1 && LocateOnPlane(point, union) == Part.Interior ? Part.Interior
            : Part.Boundary;
    }

    /// <summary>Counts the ring edges that a ray to the east crosses.</summary>
    private struct Ray(Vertex point, EdgeTree edges) : IEdgeVisitor
    {
        public bool Inside,
            OnRing,
            OnLine,
            OnPoint;

        [MethodImpl(MethodImplOptions.AggressiveInlining)]
        public readonly bool Wants(in Box box) => box.MinY <= point.Y & point.Y <= box.MaxY & point.X <= box.MaxX;

        public bool Visit(int edge)
        {
            Vertex a = edges.Vertices[edge],
                b = edges.Vertices[edge + 1];
            var kind = edges.Kinds[edge];
            int side = Orientation.Of(a, b, point);
            if (side == 0 && (a.X <= point.X || b.X <= point.X))
            {
                OnRing |= kind == EdgeKind.Ring;
                OnLine |= kind == EdgeKind.Line;
                OnPoint |= kind == EdgeKind.Point;
            }
            else if (kind == EdgeKind.Ring && a.Y <= point.Y != b.Y <= point.Y && side > 0 == a.Y < b.Y)
            {
                Inside = !Inside;
            }

            return false;
        }
    }

    private struct PoleSearch(double latitude, EdgeTree edges) : IEdgeVisitor
    {
        public bool OnRing;

        public readonly bool Wants(in Box box) => box.MinY == latitude || box.MaxY == latitude;

        public bool Visit(int edge) => OnRing = edges.Kinds[edge] == EdgeKind.Ring;
    }
}
