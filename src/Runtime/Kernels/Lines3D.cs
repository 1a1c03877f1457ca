using TopologyDsl.Shapes;

namespace TopologyDsl.Kernels;

/// <summary>What lies on a 3D line.</summary>
internal static class Lines3D
{
    /// <summary>The boundary is where an odd number of ends meet.</summary>
    public static Part Locate(Vertex3 point, Shape line)
    {
        var seamless = line.Seamless;
        var search = new PointSearch(point, seamless);
        seamless.Edges.Search(ref search);
        return !search.Found ? Part.Exterior
            : search.Ends % 2 == 1 ? Part.Boundary
            : Part.Interior;
    }

    /// <summary>Walks each edge of the content from end to end, hopping along container edges that lie in line with it.</summary>
    public static bool Covers(Shape container, Shape content)
    {
        if (content.Wraps && !container.Wraps)
            return false;

        for (int edge = 0; edge < content.Edges.Kinds.Length; edge++)
        {
            if (content.Edges.Kinds[edge] == EdgeKind.None)
                continue;
            var hop = new Hop(content.At3D(edge), content.At3D(edge + 1), container.Seamless);
            do
            {
                if (!container.Seamless.Edges.Search(ref hop))
                    return false;
            } while (hop.From != hop.To);
        }

        return true;
    }

    private struct PointSearch(Vertex3 point, Shape line) : IEdgeVisitor
    {
        public bool Found;
        public int Ends;

        public readonly bool Wants(in Box box) => box.Covers(point.XY) || (IsAtPole && (box.MinY == point.Y || box.MaxY == point.Y));

        private readonly bool IsAtPole => line.IsGeographic && Math.Abs(point.Y) == 90;

        public bool Visit(int edge)
        {
            Vertex3 from = line.At3D(edge),
                to = line.At3D(edge + 1);
            if (IsAtPole)
                (from, to) = (new(point.X, from.Y, from.Z), new(point.X, to.Y, to.Z));
            Found |= Segments.Covers(from, to, point);
            Ends += from == point && (edge == 0 || line.Edges.Kinds[edge - 1] == EdgeKind.None) ? 1 : 0;
            Ends += to == point && line.Edges.Kinds[edge + 1] == EdgeKind.None ? 1 : 0;
            return false;
        }
    }

    /// <summary>Finds an edge that covers <see cref="From"/> and leads on towards <see cref="To"/>, and moves along it.</summary>
    private struct Hop(Vertex3 from, Vertex3 to, Shape container) : IEdgeVisitor
    {
        public Vertex3 From = from;
        public readonly Vertex3 To = to;

        public readonly bool Wants(in Box box) => box.Covers(From.XY);

        public bool Visit(int edge)
        {
            Vertex3 a = container.At3D(edge),
                b = container.At3D(edge + 1);
            if (!Segments.Covers(a, b, From))
                return false;

            var reached =
                Segments.Covers(a, b, To) ? To
                : a != From && Segments.Covers(From, To, a) ? a
                : Segments.Covers(From, To, b) ? b
                : From;
            bool advanced = reached != From || reached == To;
            From = reached;
            return advanced;
        }
    }
}
