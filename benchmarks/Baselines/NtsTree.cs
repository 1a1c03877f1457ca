using NetTopologySuite.Geometries;
using NetTopologySuite.Index;
using NetTopologySuite.Index.HPRtree;
using NetTopologySuite.Index.Strtree;

namespace TopologyDsl.Benchmarks;

internal enum NtsTree
{
    STRtree,
    HPRtree,
}

internal static class NtsTrees
{
    /// <summary>An index whose items are the boxes' places in the list.</summary>
    public static ISpatialIndex<int> Over(this NtsTree kind, IEnumerable<Envelope> boxes)
    {
        ISpatialIndex<int> tree = kind == NtsTree.STRtree ? new STRtree<int>() : new HPRtree<int>();
        int item = 0;
        foreach (var box in boxes)
            tree.Insert(box, item++);
        return tree;
    }
}
