using TopologyDsl.CompilerServices;
using TopologyDsl.Shapes;

namespace TopologyDsl.Kernels;

/// <summary>Whether two figures share a point, seen from above.</summary>
internal static class Intersection
{
    public static bool Exists(in Figure a, in Figure b, bool isGeographic)
    {
        if (a.Shape is null)
            return PointRelate.Locate(a.Position.XY, b, isGeographic, BoundaryRule.Mod2) != Part.Exterior;
        return b.Shape is null ? PointLocator.Locate(b.Position.XY, a.Shape) != Part.Exterior : Exists(a.Shape, b.Shape);
    }

    public static bool Exists(Shape a, Shape b)
    {
        if ((a.ReachesPole(90) && b.ReachesPole(90)) || (a.ReachesPole(-90) && b.ReachesPole(-90)))
            return true;

        (a, b) = OnOnePlane(a, b);
        if (!a.Box.Meets(b.Box))
            return false;

        (a, b) = EdgePairs.SmallerFirst(a, b);
        var contact = default(FirstContact);
        return HasChainIn(a, b) || EdgePairs.Search(a, b, ref contact) || HasChainIn(b, a);
    }

    /// <summary>Forms of two shapes that meet on the plane exactly where the shapes do on the globe.</summary>
    public static (Shape, Shape) OnOnePlane(Shape a, Shape b) => a.Wraps ? (a.Tiled, b) : (a, b.Seamless);

    /// <summary>A chain that meets no edge of the area lies wholly inside or outside, so one vertex speaks for it.</summary>
    private static bool HasChainIn(Shape shape, Shape area)
    {
        if (area.Dimension == 2)
        {
            foreach (int start in shape.ChainStarts)
            {
                if (PointLocator.LocateOnPlane(shape[start], area) != Part.Exterior)
                    return true;
            }
        }

        return false;
    }

    private readonly struct FirstContact : IEdgePairVisitor
    {
        public bool Visit(Shape a, int edgeOfA, Shape b, int edgeOfB) =>
            Segments.ContactOf(a[edgeOfA], a[edgeOfA + 1], b[edgeOfB], b[edgeOfB + 1]) != Contact.None;
    }
}
