using NetTopologySuite.Geometries;
using TopologyDsl.Collections;
using TopologyDsl.Shapes;

namespace TopologyDsl.Kernels;

/// <summary>Finds the strips across which the edges of two areas face each other, apart by less than a width.</summary>
internal sealed class Cracks(double width, bool isGeographic)
{
    /// <summary>The tangent of 15°. Edges that part faster than that are a corner, and do not run side by side.</summary>
    private const double SteepestSlope = 0.2679491924311227;

    private readonly Buffer<int> _edges = new();
    private readonly Buffer<int> _facing = new();

    /// <returns>None unless they are together longer than the width, as those between two corners are not.</returns>
    public List<Geometry> Between(Shape a, Shape b)
    {
        // Strips are measured from one side, so the shapes choose which, and not the order of their edits.
        if (Order(a).CompareTo(Order(b)) > 0)
            (a, b) = (b, a);
        if (isGeographic && (b.Wraps || a.Wraps || Math.Abs(a.Box.MinX - b.Box.MinX) > 180))
            b = b.Tiled;

        List<Geometry> strips = [];
        double length = 0;
        foreach (int edge in EdgesInBox.Find(a, Grown(b.Box), _edges))
        {
            if (a.Edges.Kinds[edge] == EdgeKind.Ring)
                length += AddStrips(Directed(a, edge), b, strips);
        }
        return length > width ? strips : [];

        static (int, Vertex, Vertex) Order(Shape shape) => (shape.Edges.Vertices.Length, shape[0], shape[1]);
    }

    /// <summary>With the area on its left.</summary>
    private static (Vertex From, Vertex To) Directed(Shape area, int edge) =>
        area.AreaIsLeftOf(edge) ? (area[edge], area[edge + 1]) : (area[edge + 1], area[edge]);

    private Box Grown(in Box box) => LocalPlane.Grow(box, width, isGeographic);

    /// <returns>Their length.</returns>
    private double AddStrips((Vertex From, Vertex To) edge, Shape other, List<Geometry> strips)
    {
        var box = Box.Around(edge.From, edge.To);
        var frame = new Frame(edge.From, edge.To, LocalPlane.ScaleAt((box.MinY + box.MaxY) / 2, isGeographic));
        double rounding = 4e-15 * box.Magnitude * Math.Max(frame.Scale.X, frame.Scale.Y);
        double length = 0;
        foreach (int each in EdgesInBox.Find(other, Grown(box), _facing))
        {
            // An edge that faces this one runs the other way.
            var (last, first) = other.Edges.Kinds[each] == EdgeKind.Ring ? Directed(other, each) : default;
            var start = frame.Seen(first);
            var end = frame.Seen(last);
            double slope = (end.Y - start.Y) / (end.X - start.X);
            if (!(end.X > start.X && Math.Abs(slope) <= SteepestSlope))
                continue;

            double from = Math.Max(0, start.X);
            double to = Math.Min(frame.Length, end.X);
            if (slope != 0)
            {
                from = Math.Max(from, start.X + ((slope > 0 ? 0 : width) - start.Y) / slope);
                to = Math.Min(to, start.X + ((slope > 0 ? width : 0) - start.Y) / slope);
            }

            double apartAtFrom = Math.Max(0, start.Y + slope * (from - start.X));
            double apartAtTo = Math.Max(0, start.Y + slope * (to - start.X));
            if (to - from <= rounding || apartAtFrom + apartAtTo <= 2 * rounding || Math.Min(apartAtFrom, apartAtTo) >= width - rounding)
                continue;

            length += to - from;
            strips.Add(
                ShapeParts.Factory.CreatePolygon([
                    frame.At(from, 0),
                    frame.At(from, apartAtFrom),
                    frame.At(to, apartAtTo),
                    frame.At(to, 0),
                    frame.At(from, 0),
                ])
            );
        }
        return length;
    }

    /// <summary>Lengths along an edge, and outwards from it.</summary>
    private readonly struct Frame
    {
        private readonly Vertex _origin;
        private readonly Vertex _along;

        public Frame(Vertex from, Vertex to, Vertex scale)
        {
            var run = new Vertex((to.X - from.X) * scale.X, (to.Y - from.Y) * scale.Y);
            Scale = scale;
            Length = StraightDistance.Between(default, run);
            _origin = from;
            _along = new(run.X / Length, run.Y / Length);
        }

        public Vertex Scale { get; }

        public double Length { get; }

        public Vertex Seen(Vertex point)
        {
            double x = (point.X - _origin.X) * Scale.X;
            double y = (point.Y - _origin.Y) * Scale.Y;
            return new(x * _along.X + y * _along.Y, x * _along.Y - y * _along.X);
        }

        public Coordinate At(double along, double outwards) =>
            new(
                _origin.X + (along * _along.X + outwards * _along.Y) / Scale.X,
                _origin.Y + (along * _along.Y - outwards * _along.X) / Scale.Y
            );
    }
}
