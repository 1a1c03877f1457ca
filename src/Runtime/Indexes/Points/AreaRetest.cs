using System.Numerics;
using TopologyDsl.Collections;
using TopologyDsl.Features;
using TopologyDsl.Kernels;
using TopologyDsl.Shapes;

namespace TopologyDsl.Indexes;

/// <summary>
/// Tests points that stand still against one edited area directly, so that the cells need not catch up until a point moves.
/// The rounded positions in the points' tree settle most of them, which spares a cache miss for each.
/// </summary>
internal sealed class AreaRetest(LayerIndexes points, SlotLists locations, SlotSet changed)
{
    private readonly GeometryColumns _positions = points.Store.Geometry;
    private readonly Buffer<BoxEntry> _nearby = new();
    private readonly Buffer<int> _hits = new(),
        _slots = new();
    private float[] _x = [],
        _y = [];
    private int[] _before = [],
        _after = [];

    /// <param name="area">The area's slot.</param>
    /// <param name="before">Its shape when the locations were made.</param>
    /// <param name="after">Its shape now.</param>
    /// <param name="box">Where to look.</param>
    /// <param name="both">A box round both shapes.</param>
    /// <param name="reportStayers">Points that stay inside count as changed too, for the sake of filters.</param>
    /// <param name="work">The tally.</param>
    public void Run(int area, Shape? before, Shape? after, in Box box, in Box both, bool reportStayers, ref Work work)
    {
        double magnitude = both.Magnitude;
        bool isClearOfSeams = _positions.IsGeographic ? magnitude < 179 && Math.Max(-both.MinY, both.MaxY) < 89 : magnitude < 1e17;
        if (!isClearOfSeams || !IsSmall(before) || !IsSmall(after))
        {
            points.Boxes().Search(box, _slots);
            foreach (int point in _slots.Items)
                Record(point, area, Locate(point, after, ref work), reportStayers);
            work.Candidates += _slots.Count;
            return;
        }

        int padded = Gather(box);
        Place(before, both, _before.AsSpan(0, padded));
        Place(after, both, _after.AsSpan(0, padded));
        for (int i = 0; i < _nearby.Count; i++)
        {
            if (_after[i] == RingParity.InDoubt)
                Record(_nearby[i].Child, area, Locate(_nearby[i].Child, after, ref work), reportStayers);
            else if (_after[i] != _before[i] || (reportStayers && _after[i] == RingParity.Inside))
                Record(_nearby[i].Child, area, _after[i] == RingParity.Inside ? Part.Interior : Part.Exterior, reportStayers);
        }

        work.Candidates += _nearby.Count;
    }

    private static bool IsSmall(Shape? shape) => shape is null || shape.Edges.Vertices.Length <= RingParity.MostEdges;

    private int Gather(in Box box)
    {
        points.Boxes().SearchOnPlane(box, _nearby);
        int padded = (_nearby.Count + Vector<float>.Count - 1) & -Vector<float>.Count,
            room = Math.Max(padded, 1024);
        Arrays.Reserve(ref _x, room);
        Arrays.Reserve(ref _y, room);
        Arrays.Reserve(ref _before, room);
        Arrays.Reserve(ref _after, room);
        for (int i = 0; i < _nearby.Count; i++)
            (_x[i], _y[i]) = (_nearby[i].Box.MinX, _nearby[i].Box.MinY);
        return padded;
    }

    private void Place(Shape? shape, in Box box, Span<int> parities)
    {
        if (shape is null)
            parities.Clear();
        else
            RingParity.Locate(_x, _y, box, shape.Edges, parities);
    }

    private Part Locate(int point, Shape? shape, ref Work work)
    {
        work.ExactTests++;
        return shape is null ? Part.Exterior : PointLocator.Locate(new(_positions.X[point], _positions.Y[point]), shape);
    }

    private void Record(int point, int area, Part part, bool reportStayers)
    {
        int single = 0;
        _hits.Clear();
        foreach (int hit in locations.Read(point, ref single))
        {
            if (AreaHit.Area(hit) != area)
                _hits.Add(hit);
        }

        if (part != Part.Exterior)
            _hits.Add(part == Part.Boundary ? AreaHit.Boundary(area) : AreaHit.Interior(area));
        _hits.Items.SortInPlace();
        if (locations.Write(point, _hits.Items) || (reportStayers && part != Part.Exterior))
            changed.Add(point);
    }
}
