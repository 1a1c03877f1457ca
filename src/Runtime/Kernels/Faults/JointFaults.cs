using NetTopologySuite.Algorithm;
using NetTopologySuite.Geometries;
using TopologyDsl.Collections;
using TopologyDsl.Shapes;
using Orientation = TopologyDsl.Shapes.Orientation;

namespace TopologyDsl.Kernels;

/// <summary>The places where two shapes meet without both having a vertex there.</summary>
internal static class JointFaults
{
    /// <summary>The vertices of either area that lie inside an edge of the other.</summary>
    public static List<Geometry> Mismatches(Shape a, Shape b) => Search(a, b, EdgeKind.Ring);

    /// <summary>Likewise for lines, and also where they cross or run along each other.</summary>
    public static List<Geometry> Crossings(Shape a, Shape b) => Search(a, b, EdgeKind.Line);

    private static List<Geometry> Search(Shape a, Shape b, EdgeKind kind)
    {
        (a, b) = Intersection.OnOnePlane(a, b);
        (a, b) = EdgePairs.SmallerFirst(a, b);
        var scan = new Scan(kind, []);
        EdgePairs.Search(a, b, ref scan);
        return [.. scan.Found.Distinct().Order()];
    }

    private readonly struct Scan(EdgeKind kind, List<Geometry> found) : IEdgePairVisitor
    {
        public List<Geometry> Found => found;

        public bool Visit(Shape a, int edgeOfA, Shape b, int edgeOfB)
        {
            if (a.Edges.Kinds[edgeOfA] != kind || b.Edges.Kinds[edgeOfB] != kind)
                return false;

            var (fromA, toA) = InOrder(a[edgeOfA], a[edgeOfA + 1]);
            var (fromB, toB) = InOrder(b[edgeOfB], b[edgeOfB + 1]);
            var contact = Segments.ContactOf(fromA, toA, fromB, toB);
            if (contact == Contact.Crossing && kind == EdgeKind.Line)
            {
                var place = CGAlgorithmsDD.Intersection(fromA.ToCoordinate(), toA.ToCoordinate(), fromB.ToCoordinate(), toB.ToCoordinate());
                found.Add(ShapeParts.PointAt(place.X, place.Y));
            }
            else if (contact == Contact.Touch && !(kind == EdgeKind.Line && TryAddSharedStretch(fromA, toA, fromB, toB)))
            {
                AddIfInside(fromA, b, edgeOfB);
                AddIfInside(toA, b, edgeOfB);
                AddIfInside(fromB, a, edgeOfA);
                AddIfInside(toB, a, edgeOfA);
            }
            return false;
        }

        private static (Vertex, Vertex) InOrder(Vertex first, Vertex second) =>
            first.CompareTo(second) < 0 ? (first, second) : (second, first);

        private static bool HasVertexAt(Shape shape, Vertex point)
        {
            foreach (int edge in EdgesInBox.Find(shape, Box.Around(point), new Buffer<int>()))
            {
                if (shape[edge] == point || shape[edge + 1] == point)
                    return true;
            }
            return false;
        }

        private bool TryAddSharedStretch(Vertex fromA, Vertex toA, Vertex fromB, Vertex toB)
        {
            var from = InOrder(fromA, fromB).Item2;
            var to = InOrder(toA, toB).Item1;
            bool isShared = from.CompareTo(to) < 0 && Orientation.Of(fromA, toA, fromB) == 0 && Orientation.Of(fromA, toA, toB) == 0;
            if (isShared)
                found.Add(ShapeParts.Factory.CreateLineString([from.ToCoordinate(), to.ToCoordinate()]));
            return isShared;
        }

        private void AddIfInside(Vertex point, Shape shape, int edge)
        {
            bool isInside = point != shape[edge] && point != shape[edge + 1] && Segments.Covers(shape[edge], shape[edge + 1], point);
            if (isInside && !HasVertexAt(shape, point))
                found.Add(ShapeParts.PointAt(point.X, point.Y));
        }
    }
}
