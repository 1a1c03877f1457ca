using TopologyDsl.Features;

namespace TopologyDsl.Snapshots;

/// <summary>Fits saved clocks and fixes to today's layer. All that can fail is done before anything is changed.</summary>
internal static class TrackingRestorer
{
    /// <param name="store">Today's layer.</param>
    /// <param name="layer">The saved layer of that name.</param>
    /// <param name="saved">Null if that was not tracked.</param>
    /// <param name="losses">Receives what has no place.</param>
    /// <returns>The step that follows the filling of the layer, if any is needed.</returns>
    public static Action? Prepare<TKey, TFields>(
        TypedStore<TKey, TFields> store,
        SavedLayer layer,
        SavedTracking? saved,
        List<string> losses
    )
        where TKey : notnull
    {
        if (store.Fixes is not { } tracker)
        {
            if (saved?.Fixes.Count > 0)
                losses.Add($"The layer '{layer.Name}' is no longer tracked, and has {saved.Fixes.Count} fixes that were not yet judged.");
            return null;
        }
        if (saved is null)
            return () => StartTracks(tracker, layer);

        var fields = ConvertFields(store, layer, saved, losses);
        var wanted = store.FieldMap?.Fields ?? [];
        int[] columns = [.. wanted.Select(field => SavedValues.FindColumn(layer.Fields, field, wanted))];
        return () =>
        {
            RestoreTracks(tracker, saved);
            foreach (var (i, each) in saved.Fixes.Index())
            {
                store.Expect(each.Fix.Slot);
                int number = tracker.Allocate(each.Fix.Slot, each.Fix.Parts, each.Fix.Position, fields[i], each.Fix.Time);
                if (each.LeftOut is { } leftOut && columns.Length > 0)
                    tracker.LeaveOut(number, [.. columns.Select(column => column >= 0 && leftOut[column])]);
                if (each.HasArrived)
                    tracker.Requeue(number, each.Fix.Arrival);
                else
                    tracker.Queues.Arrived.Add(number);
            }
        };
    }

    /// <summary>
    /// The fixes' fields change as those of the layer's features do. What that says of the fields has been said of the layer.
    /// </summary>
    private static TFields[] ConvertFields<TKey, TFields>(
        TypedStore<TKey, TFields> store,
        SavedLayer layer,
        SavedTracking saved,
        List<string> losses
    )
        where TKey : notnull
    {
        var asFeatures = saved.Fixes.ConvertAll(each =>
            layer.Slots[each.Fix.Slot] with
            {
                State = each.Fix.Parts.HasFlag(UpdateParts.Fields) ? SlotState.Live : SlotState.Free,
                Values = each.Values,
            }
        );
        List<string> ownLosses = [];
        var fields = LayerRestorer.ConvertFields(store, layer with { Slots = asFeatures }, changes: [], ownLosses);
        losses.AddRange([.. ownLosses.Except(losses)]);
        return fields;
    }

    /// <summary>A feature of a layer that was not tracked is taken to have reported on time.</summary>
    private static void StartTracks(Tracker tracker, SavedLayer layer)
    {
        long now = tracker.Store.Ledger.Now;
        foreach (var (slot, feature) in layer.Slots.Index().Where(each => each.Item.State != SlotState.Free))
        {
            long heard = Math.Max(feature.UpdatedAt, feature.HeardAt);
            long fixAt = heard == FeatureClock.Never ? now : heard;
            tracker.Clocks[slot] = Track.New(fixAt) with { Arrival = Math.Min(fixAt, now), PlacedAt = feature.UpdatedAt };
            if (tracker.Store.IsLive(slot))
                tracker.Clocks.Watch(slot);
        }
    }

    private static void RestoreTracks<TKey, TFields>(TypedTracker<TKey, TFields> tracker, SavedTracking saved)
        where TKey : notnull
    {
        foreach (var (slot, track) in saved.Tracks.Index())
        {
            tracker.Clocks[slot] = track;
            if (tracker.Store.IsLive(slot))
                tracker.Clocks.Watch(slot);
        }
        foreach (var (slot, earlier, later) in saved.Jumps)
            tracker.Jumps?.Runs[slot] = (earlier, later);
        foreach (var (savedKey, time) in saved.Tombstones)
        {
            if (SavedValues.TryConvertKey(savedKey, out TKey key))
                tracker.Tombstones.Add(key, time);
        }
    }
}
