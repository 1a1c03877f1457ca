using TopologyDsl.Collections;
using TopologyDsl.Kernels;
using TopologyDsl.Shapes;

namespace TopologyDsl.Matching;

/// <summary>A stretch of a path along which a condition holds, as parts of the path's length.</summary>
/// <param name="From">Where it begins.</param>
/// <param name="To">Where it ends. For a mere contact, that is the same place.</param>
/// <param name="Turn">For a line: positive if the path crosses it leftward here, negative if rightward, and zero if it only touches.</param>
internal readonly record struct Visit(double From, double To, int Turn);

/// <summary>Finds where a straight path meets a line or an area, from its contacts with their edges.</summary>
/// <param name="needsInterior">Whether the boundary of an area does not count.</param>
internal sealed class PathVisits(bool needsInterior)
{
    private readonly Buffer<EdgeContact> _contacts = new();
    private readonly Buffer<Visit> _visits = new();

    /// <summary>What <see cref="TryFind"/> last found, in order.</summary>
    public ReadOnlySpan<Visit> Visits => _visits.Items;

    /// <summary>Which side of a line a place is on, as seen from a point on that line: 1 for left, -1 for right, 0 for along it.</summary>
    public static int SideOf(Vertex place, Vertex onLine, Shape line)
    {
        var search = new SideSearch(place, onLine, line);
        line.Edges.Search(ref search);
        return search.Side;
    }

    /// <summary>Fills <see cref="Visits"/>.</summary>
    /// <param name="from">The path's start.</param>
    /// <param name="to">Its end, which may lie beyond the antimeridian.</param>
    /// <param name="shape">The line or area.</param>
    /// <returns>False if the path meets no edge, so that nothing changes along it.</returns>
    public bool TryFind(Vertex from, Vertex to, Shape shape)
    {
        _contacts.Clear();
        _visits.Clear();
        if (shape.IsGeographic && Math.Abs(to.X) > 180)
        {
            // The tiled form runs from -180 to 540, so a path that leaves to the west is looked at a turn further east.
            double shift = to.X < 0 ? 360 : 0;
            from = new(from.X + shift, from.Y);
            to = new(to.X + shift, to.Y);
            shape = shape.Tiled;
        }
        else
        {
            shape = shape.Seamless;
        }

        var search = new ContactSearch(from, to, shape, _contacts);
        shape.Edges.Search(ref search);
        if (_contacts.Count == 0)
            return false;

        _contacts.Items.SortInPlace();
        double reached = 0;
        foreach (var contact in _contacts.Items)
        {
            AddIfInside(reached, contact.From, from, to, shape);
            if (!needsInterior)
                Add(new(contact.From, contact.To, contact.Turn));
            reached = Math.Max(reached, contact.To);
        }
        AddIfInside(reached, 1, from, to, shape);
        return true;
    }

    private void AddIfInside(double start, double end, Vertex from, Vertex to, Shape shape)
    {
        double middle = (start + end) / 2;
        var place = new Vertex(from.X + (to.X - from.X) * middle, from.Y + (to.Y - from.Y) * middle);
        if (shape.Dimension == 2 && end - start > 1e-14 && PointLocator.LocateOnPlane(place, shape) == Part.Interior)
            Add(new(start, end, Turn: 0));
    }

    private void Add(Visit visit)
    {
        if (_visits.Count == 0 || visit.From - _visits[_visits.Count - 1].To > 1e-14)
        {
            _visits.Add(visit);
            return;
        }

        ref var last = ref _visits[_visits.Count - 1];
        last = new(last.From, Math.Max(last.To, visit.To), last.Turn + visit.Turn);
    }

    /// <summary>The turn counts 2 for a whole crossing of the edge, and 1 for a contact at one of its ends.</summary>
    private readonly record struct EdgeContact(double From, double To, int Turn) : IComparable<EdgeContact>
    {
        public int CompareTo(EdgeContact other) => From.CompareTo(other.From);
    }

    private readonly struct ContactSearch(Vertex from, Vertex to, Shape shape, Buffer<EdgeContact> contacts) : IEdgeVisitor
    {
        public bool Wants(in Box box) => box.Meets(Box.Around(from, to));

        public bool Visit(int edge)
        {
            var a = shape[edge];
            var b = shape[edge + 1];
            if (!Segments.Meet(from, to, a, b))
                return false;

            int sideOfA = Orientation.Of(from, to, a);
            int sideOfB = Orientation.Of(from, to, b);
            double first =
                sideOfA == 0 ? Along(a)
                : sideOfB == 0 ? Along(b)
                : Crossing(a, b);
            double second = sideOfB == 0 ? Along(b) : first;
            contacts.Add(new(Math.Clamp(Math.Min(first, second), 0, 1), Math.Clamp(Math.Max(first, second), 0, 1), sideOfA - sideOfB));
            return false;
        }

        /// <summary>An end of the path that lies on the edge is told exactly, and no other crossing is rounded onto one.</summary>
        private double Crossing(Vertex a, Vertex b)
        {
            if (Orientation.Of(a, b, from) == 0)
                return 0;
            if (Orientation.Of(a, b, to) == 0)
                return 1;

            double east = b.X - a.X;
            double north = b.Y - a.Y;
            double along = ((a.X - from.X) * north - (a.Y - from.Y) * east) / ((to.X - from.X) * north - (to.Y - from.Y) * east);
            return double.IsNaN(along) ? 0.5 : Math.Clamp(along, 1e-13, 1 - 1e-13);
        }

        private double Along(Vertex point) =>
            Math.Abs(to.X - from.X) > Math.Abs(to.Y - from.Y) ? (point.X - from.X) / (to.X - from.X) : (point.Y - from.Y) / (to.Y - from.Y);
    }

    private struct SideSearch(Vertex place, Vertex onLine, Shape line) : IEdgeVisitor
    {
        public int Side;

        public readonly bool Wants(in Box box) => box.Covers(onLine);

        public bool Visit(int edge)
        {
            if (!Segments.Covers(line[edge], line[edge + 1], onLine))
                return false;

            Side = Orientation.Of(line[edge], line[edge + 1], place);
            int before = onLine == line[edge + 1] ? edge : edge - 1;
            bool isBend = (onLine == line[edge] || onLine == line[edge + 1]) && before >= 0;
            if (!isBend || line.Edges.Kinds[before] == EdgeKind.None || line.Edges.Kinds[before + 1] == EdgeKind.None)
                return true;

            // The inner side of a bend is the part that lies on that side of both its edges.
            int first = Orientation.Of(line[before], line[before + 1], place);
            int second = Orientation.Of(line[before + 1], line[before + 2], place);
            Side =
                Orientation.Of(line[before], line[before + 1], line[before + 2]) >= 0 ? Math.Min(first, second) : Math.Max(first, second);
            return true;
        }
    }
}
