using System.Runtime.CompilerServices;

namespace TopologyDsl.Shapes;

/// <summary>
/// Proves polygons valid on the edge tree that their shape has anyway. It passes rings that meet at most in common vertices, and leaves
/// every other case, valid or not, to NetTopologySuite.
/// </summary>
internal sealed class RingValidity
{
    /// <summary>Rays that meet more edges than this for each vertex need an index of their own.</summary>
    private const int MostRayHitsPerVertex = 64;

    private readonly Shape _shape;
    private readonly RingLayout _layout;

    /// <summary>The vertices that two rings share.</summary>
    private readonly HashSet<int> _touches = [];

    /// <summary>Those of them at which the rings are of one polygon.</summary>
    private readonly HashSet<int> _joints = [];

    private RingValidity(Shape shape)
    {
        _shape = shape;
        _layout = shape.Layout!;
    }

    public static bool IsSure(Shape shape)
    {
        var validity = new RingValidity(shape);
        return !validity.HasFlatTriangle()
            && !new EdgeSelfJoin<Contacts>(shape, new(validity)).Run()
            && validity.InteriorsAreConnected()
            && validity.RingsAreNested();
    }

    /// <summary>In a longer ring, neighbours that fold back on each other put a vertex on a third edge.</summary>
    private bool HasFlatTriangle()
    {
        for (int chain = 0; chain < _layout.Shells.Length; chain++)
        {
            if (_shape.VerticesOf(chain) is [var a, var b, var c, _] && Orientation.Of(a, b, c) == 0)
                return true;
        }
        return false;
    }

    /// <summary>For edges that touch. A common vertex is judged with the two edges that start there.</summary>
    private bool MayTouch(int earlier, int later)
    {
        int first = _shape.ChainOf(earlier);
        int second = _shape.ChainOf(later);
        if (first == second)
            return later - earlier == _shape.VerticesOf(first).Length - 2;

        var point = _shape[earlier];
        if (point != _shape[later])
            return point == _shape[later + 1] || _shape[earlier + 1] == _shape[later] || _shape[earlier + 1] == _shape[later + 1];

        _touches.UnionWith([earlier, later]);
        if (_layout.Shells[first] == _layout.Shells[second])
            _joints.UnionWith([earlier, later]);
        return Wedge.At(point, _shape, earlier).IsOnlyTouchedBy(Wedge.At(point, _shape, later), point);
    }

    /// <summary>An interior falls apart where touching rings close a loop.</summary>
    private bool InteriorsAreConnected()
    {
        if (_joints.Count == 0)
            return true;

        int[] leaders = [.. Enumerable.Range(0, _layout.Shells.Length)];
        Dictionary<(int Shell, Vertex Place), int> firstRings = [];
        foreach (int vertex in _joints)
        {
            int ring = _shape.ChainOf(vertex);
            var joint = (_layout.Shells[ring], _shape[vertex]);
            if (firstRings.TryAdd(joint, ring))
                continue;
            if (LeaderOf(ring) == LeaderOf(firstRings[joint]))
                return false;
            leaders[LeaderOf(ring)] = LeaderOf(firstRings[joint]);
        }
        return true;

        int LeaderOf(int ring)
        {
            while (leaders[ring] != ring)
            {
                leaders[ring] = leaders[leaders[ring]];
                ring = leaders[ring];
            }
            return ring;
        }
    }

    /// <summary>Each shell must lie in an even number of rings, and each hole in its own shell and just one ring more.</summary>
    private bool RingsAreNested()
    {
        int[] depths = new int[_layout.Shells.Length];
        long hitsLeft = (long)MostRayHitsPerVertex * _shape.Edges.Vertices.Length;
        HashSet<int> around = [];
        for (int chain = 0; chain < depths.Length; chain++)
        {
            int vertex = _shape.ChainStarts[chain];
            while (_touches.Contains(vertex))
                vertex++;
            if (_shape.Edges.Kinds[vertex] == EdgeKind.None)
                return false;

            around.Clear();
            var ray = new Ray(_shape, _shape[vertex], around);
            _shape.Edges.Search(ref ray);
            around.Remove(chain);
            depths[chain] = around.Count;
            hitsLeft -= ray.Hits;
            if (hitsLeft < 0 || (_layout.IsHole(chain) && !around.Contains(_layout.Shells[chain])))
                return false;
        }

        for (int chain = 0; chain < depths.Length; chain++)
        {
            if (_layout.IsHole(chain) ? depths[chain] != depths[_layout.Shells[chain]] + 1 : depths[chain] % 2 != 0)
                return false;
        }
        return true;
    }

    private readonly struct Contacts(RingValidity validity) : IEdgePairVisitor
    {
        [MethodImpl(MethodImplOptions.AggressiveInlining)]
        public bool Visit(Shape a, int edgeOfA, Shape b, int edgeOfB) =>
            Segments.ContactOf(a[edgeOfA], a[edgeOfA + 1], b[edgeOfB], b[edgeOfB + 1]) switch
            {
                Contact.None => false,
                Contact.Touch => !validity.MayTouch(edgeOfA, edgeOfB),
                _ => true,
            };
    }

    /// <summary>Runs east from a point, and leaves in the set the rings that it crosses an odd number of times.</summary>
    private struct Ray(Shape shape, Vertex start, HashSet<int> around) : IEdgeVisitor
    {
        public int Hits { get; private set; }

        public readonly bool Wants(in Box box) => box.MinY <= start.Y & start.Y < box.MaxY & start.X <= box.MaxX;

        public bool Visit(int edge)
        {
            Hits++;
            int rise = shape[edge].Y < shape[edge + 1].Y ? 1 : -1;
            if (Orientation.Of(shape[edge], shape[edge + 1], start) == rise && !around.Add(shape.ChainOf(edge)))
                around.Remove(shape.ChainOf(edge));
            return false;
        }
    }
}
