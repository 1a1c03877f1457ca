using TopologyDsl.Collections;
using TopologyDsl.Kernels;
using TopologyDsl.Shapes;

namespace TopologyDsl.Indexes;

/// <summary>Places a point against the few edges in its cell, exactly.</summary>
internal static class LeafLocator
{
    /// <summary>Appends an <see cref="AreaHit"/> for each area of the entry that the point lies in or on.</summary>
    /// <returns>How far the point can move along either axis without meeting one of the entry's edges.</returns>
    public static double Locate(int[] data, int entry, Vertex corner, Vertex point, Buffer<int> hits, ref Work work)
    {
        double clearance = double.PositiveInfinity;
        foreach (var share in CellRecords.SharesOf(data, entry))
        {
            bool inside = share.HoldsCorner, onBoundary = false;
            foreach (ref readonly var edge in share.Edges)
            {
                var box = edge.Box;
                int side = Orientation.Of(edge.A, edge.B, point, out double leastDeterminant);
                double toBox = double.MaxNative(
                    double.MaxNative(box.MinX - point.X, point.X - box.MaxX), double.MaxNative(box.MinY - point.Y, point.Y - box.MaxY));
                clearance = double.MinNative(clearance, double.MaxNative(toBox, leastDeterminant / (box.Width + box.Height)));
                if (side == 0)
                    (onBoundary, side) = (onBoundary || toBox <= 0, edge.SideWhenInLine);

                // The corner is on the left of every stored edge.
                if (side < 0)
                    inside ^= edge.Straddles(corner, point);
            }

            work.Candidates++;
            work.ExactTests += share.Edges.IsEmpty ? 0 : 1;
            if (inside || onBoundary)
                hits.Add(onBoundary ? AreaHit.Boundary(share.Area) : AreaHit.Interior(share.Area));
        }

        return clearance * 0.999;
    }
}
