using TopologyDsl.Collections;
using TopologyDsl.CompilerServices;
using TopologyDsl.Kernels;
using TopologyDsl.Shapes;

namespace TopologyDsl.Matching;

/// <summary>Whether a point met a rule's condition somewhere along a straight path. One scratch shape serves for every path.</summary>
internal sealed class PathTest(PairCondition condition)
{
    private readonly bool _in3D = condition.In3D == true,
        _isGeographic = condition.Space == Space.Geographic;
    private readonly bool _needsInterior = condition.Relation is Relation.Contains or Relation.Within or Relation.ContainsProperly;
    private readonly Shape _edge = Shape.ScratchEdge(condition.Space == Space.Geographic);
    private readonly Buffer<double> _contacts = new();
    private readonly Buffer<(double From, double To)> _alongEdges = new();

    /// <summary>The end of a path, with its longitude continued the short way round from the start.</summary>
    public Vertex3 Continued(Vertex3 from, Vertex3 to) =>
        _isGeographic && Math.Abs(to.X - from.X) > 180 ? to with { X = to.X - Math.CopySign(360, to.X - from.X) } : to;

    public bool Passes(Vertex3 from, Vertex3 to, in Figure other, double distance)
    {
        var end = Continued(from, to);
        if (end == to)
            return PassesOnOneSide(from, to, other, distance);

        double seam = Math.CopySign(180, from.X);
        var crossing = end.X == from.X ? from : from + (end - from) * ((seam - from.X) / (end.X - from.X));
        return PassesOnOneSide(from, crossing with { X = seam }, other, distance)
            || PassesOnOneSide(crossing with { X = -seam }, to, other, distance);
    }

    /// <summary>Two points that both moved are compared where they come closest, each going at its own steady speed.</summary>
    public bool PassEachOther(Vertex3 fromA, Vertex3 toA, Vertex3 fromB, Vertex3 toB, double distance)
    {
        Vertex3 stepA = Continued(fromA, toA) - fromA,
            stepB = Continued(fromB, toB) - fromB,
            apart = Continued(fromA, fromB) - fromA;
        Vertex3 start = InOneUnit(apart, fromA.Y),
            closing = InOneUnit(stepB - stepA, fromA.Y);
        if (distance == 0)
            return Segments.Covers(start, start + closing, default);

        double when = closing == default ? 0 : Math.Clamp(-start.Dot(closing) / closing.Dot(closing), 0, 1);
        Figure a = new(fromA + stepA * when),
            b = new(fromA + apart + stepB * when);
        return _in3D ? Geometric.Within3D(a, b, distance, condition.Space) : Geometric.Within(a, b, distance, condition.Space);
    }

    private Vertex3 InOneUnit(Vertex3 step, double latitude)
    {
        double perDegree = _isGeographic ? Globe.EquatorRadius * Globe.Radians : 1;
        return new(step.X * perDegree * (_isGeographic ? Globe.Cos(latitude) : 1), step.Y * perDegree, _in3D ? step.Z : 0);
    }

    private bool PassesOnOneSide(Vertex3 from, Vertex3 to, in Figure other, double distance)
    {
        _edge.MoveScratchEdge(from, to);
        var (path, space) = (new Figure(_edge), condition.Space);
        if (condition.Relation == Relation.WithinDistance)
            return _in3D ? Geometric.Within3D(path, other, distance, space) : Geometric.Within(path, other, distance, space);
        return (_in3D ? Geometric.Intersects3D(path, other, space) : Geometric.Intersects(path, other, space))
            && (!_needsInterior || other.Shape is not { Dimension: 2 } area || MeetsInterior(from, to, area.Seamless));
    }

    /// <summary>Between one contact with the boundary and the next, a path is wholly inside, outside or along an edge.</summary>
    private bool MeetsInterior(Vertex3 from, Vertex3 to, Shape area)
    {
        var (first, last) = (0.0, 1.0);
        if (_in3D && from.Z != to.Z)
        {
            double atFloor = (area.Floor - from.Z) / (to.Z - from.Z),
                atCeiling = (area.Ceiling - from.Z) / (to.Z - from.Z);
            (first, last) = (Math.Max(0, Math.Min(atFloor, atCeiling)), Math.Min(1, Math.Max(atFloor, atCeiling)));
        }
        else if (_in3D && !(area.Floor < from.Z && from.Z < area.Ceiling))
        {
            return false;
        }

        _contacts.Clear();
        _alongEdges.Clear();
        _contacts.AddRange([first, last]);
        var search = new ContactSearch(from.XY, to.XY, area, this);
        area.Edges.Search(ref search);
        _contacts.Items.SortInPlace();
        for (int i = 1; i < _contacts.Count; i++)
        {
            double middle = (_contacts[i - 1] + _contacts[i]) / 2;
            if (
                _contacts[i] - _contacts[i - 1] > 1e-14
                && first < middle
                && middle < last
                && !RunsAlongEdge(middle)
                && PointLocator.LocateOnPlane((from + (to - from) * middle).XY, area) == Part.Interior
            )
            {
                return true;
            }
        }

        return false;
    }

    private bool RunsAlongEdge(double at)
    {
        foreach (var (from, to) in _alongEdges.Items)
        {
            if (Math.Min(from, to) <= at && at <= Math.Max(from, to))
                return true;
        }

        return false;
    }

    private readonly struct ContactSearch(Vertex from, Vertex to, Shape area, PathTest test) : IEdgeVisitor
    {
        public bool Wants(in Box box) => from != to && box.Meets(Box.Around(from, to));

        public bool Visit(int edge)
        {
            Vertex a = area[edge],
                b = area[edge + 1];
            if (Segments.ContactOf(from, to, a, b) == Contact.None)
                return false;

            int sideOfA = Orientation.Of(from, to, a),
                sideOfB = Orientation.Of(from, to, b);
            if (sideOfA == 0 && sideOfB == 0)
                test._alongEdges.Add((Along(a), Along(b)));
            if (sideOfA == 0 || sideOfB == 0)
            {
                test._contacts.AddRange([Along(sideOfA == 0 ? a : b), Along(sideOfB == 0 ? b : a)]);
            }
            else
            {
                test._contacts.Add(
                    ((a.X - from.X) * (b.Y - a.Y) - (a.Y - from.Y) * (b.X - a.X))
                        / ((to.X - from.X) * (b.Y - a.Y) - (to.Y - from.Y) * (b.X - a.X))
                );
            }

            return false;
        }

        private double Along(Vertex point) =>
            Math.Abs(to.X - from.X) > Math.Abs(to.Y - from.Y) ? (point.X - from.X) / (to.X - from.X) : (point.Y - from.Y) / (to.Y - from.Y);
    }
}
