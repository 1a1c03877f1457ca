using System.Runtime.CompilerServices;
using TopologyDsl.Collections;
using TopologyDsl.Shapes;

namespace TopologyDsl.Indexes;

/// <summary>Places a point against the few edges in its cell, exactly.</summary>
internal static class LeafLocator
{
    /// <summary>Appends an <see cref="AreaHit"/> for each area of the entry that the point lies in or on.</summary>
    /// <returns>If asked for, how far the point can move along either axis without meeting one of the entry's edges.</returns>
    public static double Locate(int[] data, int entry, Vertex corner, Vertex point, Buffer<int> hits, bool withClearance, ref Work work)
    {
        double clearance = double.PositiveInfinity;
        foreach (var share in CellRecords.SharesOf(data, entry))
        {
            bool inside = share.HoldsCorner,
                onBoundary = false;
            foreach (ref readonly var edge in share.Edges)
            {
                int side = Orientation.Of(edge.A, edge.B, point, out double leastDeterminant);
                if (withClearance)
                    clearance = double.MinNative(clearance, ClearanceOf(edge.Box, point, leastDeterminant));
                if (side == 0)
                    (onBoundary, side) = (onBoundary || edge.Box.Covers(point), edge.SideWhenInLine);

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

    /// <summary>The usual case of <see cref="Locate"/>, with no branch that depends on the point.</summary>
    /// <returns>The head of the point's list; negative if it is in several areas or floating point cannot tell.</returns>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public static int LocateRoughly(int[] data, int entry, Vertex corner, Vertex point)
    {
        var (head, areas, least) = (0, 0, 1.0);
        foreach (var share in CellRecords.SharesOf(data, entry))
        {
            int inside = share.HoldsCorner ? 1 : 0;
            foreach (ref readonly var edge in share.Edges)
            {
                inside ^=
                    Orientation.IsRightRoughly(edge.A, edge.B, point, ref least)
                    & (
                        Orientation.IsRightRoughly(corner, point, edge.A, ref least)
                        ^ Orientation.IsRightRoughly(corner, point, edge.B, ref least)
                    );
            }

            (head, areas) = (head | ((AreaHit.Interior(share.Area) + 1) & -inside), areas + inside);
        }

        return least > 0 && areas <= 1 ? head : -1;
    }

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private static double ClearanceOf(in Box box, Vertex point, double leastDeterminant)
    {
        double toBox = double.MaxNative(
            double.MaxNative(box.MinX - point.X, point.X - box.MaxX),
            double.MaxNative(box.MinY - point.Y, point.Y - box.MaxY)
        );
        return double.MaxNative(toBox, leastDeterminant / (box.Width + box.Height));
    }
}
