using System.Runtime.InteropServices;

namespace TopologyDsl.Layers;

/// <summary>Features moved in the order in which they were added, as a whole fleet usually is, are checked and copied in one go.</summary>
internal static class RunMover
{
    /// <returns>False, with nothing changed, if the batch is no such run or needs a closer look.</returns>
    public static bool TryMove(FeatureStore store, ReadOnlySpan<FeatureHandle> handles, PositionBatch batch, int threads)
    {
        if (!batch.Times.IsEmpty || handles.IsEmpty || !store.Owns(handles[0]) || handles.Length > store.SlotCount - handles[0].Slot)
            return false;

        var (first, lanes) = (handles[0].Slot, Lanes.For(handles.Length / 16, threads));
        bool isCopied = lanes == 1 ? TryCopy(store, first, handles, batch) : TryCopyInParallel(store, handles, batch, lanes);
        if (!isCopied)
            return false;

        store.Changes.Shapes.AddRange(first, handles.Length);
        store.Updates += handles.Length;
        if (store.Clock.Expires)
            store.Clock.Unstamped.AddRange(first, handles.Length);
        return true;
    }

    private static bool TryCopy(FeatureStore store, int first, ReadOnlySpan<FeatureHandle> handles, PositionBatch batch)
    {
        if (!IsPlainRun(store, first, handles, batch))
            return false;
        store.Geometry.SetPoints(first, batch.X, batch.Y, batch.Z);
        return true;
    }

    private static bool IsPlainRun(FeatureStore store, int first, ReadOnlySpan<FeatureHandle> handles, PositionBatch batch) =>
        MemoryMarshal.AsBytes(handles).SequenceEqual(MemoryMarshal.AsBytes(store.Handles.Slice(first, handles.Length)))
        && batch.IsPlain(store.Geometry.Space);

    /// <summary>Spans cannot go to other threads, so they are pinned and made again there.</summary>
    private static unsafe bool TryCopyInParallel(FeatureStore store, ReadOnlySpan<FeatureHandle> handles, PositionBatch batch, int lanes)
    {
        var (first, shares, isPlain) = (handles[0].Slot, lanes * Lanes.SharesPerLane, true);
        fixed (FeatureHandle* pinnedHandles = handles)
        fixed (
            double* x = batch.X,
                y = batch.Y,
                z = batch.Z
        )
        {
            var (all, xs, ys, zs) = (
                new Pinned<FeatureHandle>(pinnedHandles, handles.Length),
                new Pinned<double>(x, batch.X.Length),
                new Pinned<double>(y, batch.Y.Length),
                new Pinned<double>(z, batch.Z.Length)
            );
            Lanes.RunShares(lanes, (_, share) =>
            {
                var range = Lanes.Share(share, shares, all.Length);
                if (!IsPlainRun(store, first + range.Start.Value, all[range], new(xs[range], ys[range], zs[range], [])))
                    isPlain = false;
            });
            if (!isPlain)
                return false;
            Lanes.RunShares(lanes, (_, share) =>
            {
                var range = Lanes.Share(share, shares, all.Length);
                store.Geometry.SetPoints(first + range.Start.Value, xs[range], ys[range], zs[range]);
            });
            return true;
        }
    }

    private readonly unsafe struct Pinned<T>(T* start, int length)
        where T : unmanaged
    {
        public int Length => length;

        /// <summary>Any part of a column that was left out is empty.</summary>
        public ReadOnlySpan<T> this[Range range] => length == 0 ? [] : new ReadOnlySpan<T>(start, length)[range];
    }
}
