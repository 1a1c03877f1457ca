using TopologyDsl.Shapes;

namespace TopologyDsl.Kernels;

/// <summary>
/// Whether the interiors of two areas meet, exactly and without allocating. Edges that the two share cancel, so only crossings and the
/// corners at which their outlines part need a look.
/// </summary>
internal static class AreaOverlap
{
    /// <summary>For valid areas on one plane.</summary>
    /// <returns>Null where a shape's own rings may touch at the place in question, which one ring's corner cannot settle.</returns>
    public static bool? Exists(Shape a, Shape b)
    {
        var shared = a.Box.Intersection(b.Box);
        if (!(shared.Width > 0 && shared.Height > 0))
            return false;

        (a, b) = EdgePairs.SmallerFirst(a, b);
        bool aIsOneRing = a.ChainStarts.Length == 1;
        bool bIsOneRing = b.ChainStarts.Length == 1;
        var scan = default(Scan);
        if (EdgePairs.Search(a, b, ref scan))
            return (scan.Crosses ? aIsOneRing || bIsOneRing : aIsOneRing && bIsOneRing) ? true : null;

        // A ring that touches the other outline has been seen to stay outside it.
        return (!(aIsOneRing && scan.Touches) && HasRingInside(a, b)) || (!(bIsOneRing && scan.Touches) && HasRingInside(b, a));
    }

    private static bool HasRingInside(Shape shape, Shape other)
    {
        foreach (int start in shape.ChainStarts)
        {
            if (other.Box.Covers(shape[start]) && PointLocator.LocateOnPlane(shape[start], other) == Part.Interior)
                return true;
        }
        return false;
    }

    /// <summary>It ends at the first sign of an overlap. Each place of contact is looked at with the edges that start there.</summary>
    private struct Scan : IEdgePairVisitor
    {
        public bool Crosses;
        public bool Touches;

        public bool Visit(Shape a, int edgeOfA, Shape b, int edgeOfB)
        {
            var (fromA, toA, fromB, toB) = (a[edgeOfA], a[edgeOfA + 1], b[edgeOfB], b[edgeOfB + 1]);
            if (fromA == fromB)
                return OverlapAt(fromA, a, edgeOfA, b, edgeOfB);
            if (fromA != toB && Segments.Covers(fromB, toB, fromA) && OverlapAt(fromA, a, edgeOfA, b, edgeOfB))
                return true;
            if (fromB != toA && Segments.Covers(fromA, toA, fromB) && OverlapAt(fromB, a, edgeOfA, b, edgeOfB))
                return true;

            bool shareAnEnd = fromA == toB || toA == fromB || toA == toB;
            Crosses = !shareAnEnd && Segments.ContactOf(fromA, toA, fromB, toB) == Contact.Crossing;
            return Crosses;
        }

        private bool OverlapAt(Vertex point, Shape a, int edgeOfA, Shape b, int edgeOfB)
        {
            Touches = true;
            return Wedge.At(point, a, edgeOfA).Overlaps(Wedge.At(point, b, edgeOfB), point);
        }
    }
}
