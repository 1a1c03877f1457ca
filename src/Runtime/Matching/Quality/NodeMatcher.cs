using NetTopologySuite.Geometries;
using TopologyDsl.Collections;
using TopologyDsl.Features;
using TopologyDsl.Indexes;
using TopologyDsl.Shapes;

namespace TopologyDsl.Matching;

/// <summary>Finds dangles or pseudonodes at the ends of the lines that the filter chooses. All lines count as their neighbours.</summary>
internal sealed class NodeMatcher(
    LayerIndexes lines,
    TypedStore<string, NoFields> places,
    double tolerance,
    Func<int, bool> filter,
    bool findsDangles
) : PlaceMatcher(lines, places, takesPart: _ => true)
{
    private readonly Dictionary<int, string[]> _idsOfLine = [];
    private readonly Buffer<int> _nearby = new();
    private readonly NodeCensus _census = new(tolerance, lines.Store.Geometry.IsGeographic);

    public bool Chooses(int line) => ShapeAt(line) is not null && filter(line);

    protected override void Search(List<(int Slot, Shape? Before, Shape? After)> changes, ref Work work)
    {
        var index = FeatureIndexes.Boxes();
        var affected = new SlotSet();
        foreach (var (slot, before, after) in changes)
        {
            affected.Add(slot);
            foreach (var shape in changes.Count < Features.SlotCount ? new[] { before, after }.OfType<Shape>() : [])
            {
                index.Search(_census.Reach(shape.Box), _nearby);
                foreach (int neighbour in _nearby.Items)
                    affected.Add(neighbour);
            }
        }

        foreach (int slot in affected)
        {
            Array.ForEach(_idsOfLine.Remove(slot, out string[]? old) ? old : [], Release);
            var ends = Chooses(slot) ? ShapeAt(slot)!.Ends : LineEnds.None;
            work.ExactTests += ends.Count;
            Vertex[] faults = [.. Enumerable.Range(0, ends.Count).Select(i => FaultAt(ends[i], index)).OfType<Vertex>()];
            if (faults.Length > 0)
                _idsOfLine[slot] = Array.ConvertAll(faults, DerivedIds.OfNode);
            Array.ForEach(faults, fault => Claim(DerivedIds.OfNode(fault), ShapeParts.PointAt(fault.X, fault.Y)));
        }
    }

    /// <returns>The place that names the fault at a line's end; null if there is none.</returns>
    private Vertex? FaultAt(Vertex end, BoxIndex index)
    {
        _census.Begin(end);
        index.Search(_census.Reach(Box.Around(end)), _nearby);
        foreach (int slot in _nearby.Items)
        {
            if (ShapeAt(slot) is { } line)
                _census.Count(line);
        }

        if (!findsDangles)
            return _census.Pseudonode;
        return _census.IsDangle ? end : null;
    }
}
